# Built on first use by harmonic/installation.py, which puts the shared headers beside this file.
cmake_minimum_required(VERSION 3.16)
project(wakeline_harmonic C CXX)

find_package(gz-sim8 REQUIRED)
find_package(gz-plugin2 REQUIRED COMPONENTS register)

add_library(wakeline_harmonic MODULE system.cpp)
set_target_properties(wakeline_harmonic PROPERTIES CXX_STANDARD 17)
target_compile_definitions(wakeline_harmonic PRIVATE WAKELINE_HARMONIC NDEBUG)
target_compile_options(wakeline_harmonic PRIVATE -O2 -Wall -Wextra)
target_link_libraries(wakeline_harmonic PRIVATE gz-sim8::gz-sim8 gz-plugin2::register)
