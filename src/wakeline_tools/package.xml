<?xml version="1.0"?>
<package format="3">
  <name>wakeline_tools</name>
  <version>0.1.0</version>
  <description>The wakeline command.</description>
  <maintainer email="wakeline@example.invalid">The Wakeline authors</maintainer>
  <license>MIT</license>

  <exec_depend>python3-matplotlib</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>wakeline_bringup</exec_depend>
  <exec_depend>wakeline_core</exec_depend>
  <exec_depend>wakeline_following</exec_depend>
  <exec_depend>wakeline_onboard</exec_depend>
  <exec_depend>wakeline_paths</exec_depend>
  <exec_depend>wakeline_recorder</exec_depend>
  <exec_depend>wakeline_sim</exec_depend>
  <exec_depend>wakeline_studies</exec_depend>

  <test_depend>python3-hypothesis</test_depend>
  <test_depend>python3-pytest</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
