cmake_minimum_required(VERSION 3.16)
project(wakeline_gazebo)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(Python3 REQUIRED COMPONENTS Interpreter)

# Without Gazebo 11 here, its plugin is built on first use, as Harmonic's always is.
find_package(PkgConfig QUIET)
if(PKG_CONFIG_FOUND)
  pkg_check_modules(GAZEBO QUIET gazebo>=11)
endif()
if(GAZEBO_FOUND)
  add_library(wakeline_vessel SHARED wakeline_gazebo/classic/plugin/vessel.cpp)
  set_target_properties(wakeline_vessel PROPERTIES CXX_STANDARD 17)
  target_compile_options(wakeline_vessel PRIVATE -O2 -Wall -Wextra)
  target_include_directories(wakeline_vessel PRIVATE wakeline_gazebo/common/plugin)
  target_include_directories(wakeline_vessel SYSTEM PRIVATE ${GAZEBO_INCLUDE_DIRS})
  target_link_libraries(wakeline_vessel PRIVATE -Wl,--as-needed ${GAZEBO_LDFLAGS})
  install(TARGETS wakeline_vessel LIBRARY DESTINATION lib)
endif()

# Not ament_python_install_package, which would install the link to worlds/ and not the files.
ament_get_python_install_dir(python_folder)
foreach(part IN ITEMS . common common/plugin classic classic/plugin harmonic harmonic/plugin model worlds)
  file(GLOB files CONFIGURE_DEPENDS LIST_DIRECTORIES false "${PROJECT_NAME}/${part}/*.*")
  install(FILES ${files} DESTINATION ${python_folder}/${PROJECT_NAME}/${part})
endforeach()
ament_environment_hooks(hooks/python_package.dsv.in)
install(PROGRAMS bridge DESTINATION lib/${PROJECT_NAME})

# For Gazebo's Insert tab and other people's worlds. A run writes its own model afresh.
set(models ${CMAKE_CURRENT_BINARY_DIR}/models)
file(MAKE_DIRECTORY ${models})
execute_process(
  COMMAND ${Python3_EXECUTABLE} -B -m wakeline_gazebo.model ${models}
  WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
  RESULT_VARIABLE failed
  OUTPUT_QUIET)
if(failed)
  message(WARNING "The models of the built-in vehicles could not be written; see above.")
endif()
install(DIRECTORY ${models} DESTINATION share/${PROJECT_NAME})

ament_package()
