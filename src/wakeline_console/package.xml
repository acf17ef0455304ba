<?xml version="1.0"?>
<package format="3">
  <name>wakeline_console</name>
  <version>0.1.0</version>
  <description>The operator's console: a page for a laptop, a tablet or a phone.</description>
  <maintainer email="wakeline@example.invalid">The Wakeline authors</maintainer>
  <license>MIT</license>

  <exec_depend>geometry_msgs</exec_depend>
  <exec_depend>python3-aiohttp</exec_depend>
  <exec_depend>python3-shapely</exec_depend>
  <exec_depend>python3-yaml</exec_depend>
  <exec_depend>rcl_interfaces</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>std_msgs</exec_depend>
  <exec_depend>std_srvs</exec_depend>
  <exec_depend>wakeline_bringup</exec_depend>
  <exec_depend>wakeline_core</exec_depend>
  <exec_depend>wakeline_following</exec_depend>
  <exec_depend>wakeline_msgs</exec_depend>
  <exec_depend>wakeline_paths</exec_depend>
  <exec_depend>wakeline_recorder</exec_depend>

  <test_depend>python3-hypothesis</test_depend>
  <test_depend>python3-pytest</test_depend>

  <export>
    <build_type>ament_python</build_type>
    <!-- Optional, and with no rosdep key: see docs/install.md. -->
    <pip_depend>pmtiles</pip_depend>
  </export>
</package>
