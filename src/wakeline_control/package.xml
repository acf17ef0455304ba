<?xml version="1.0"?>
<package format="3">
  <name>wakeline_control</name>
  <version>0.1.0</version>
  <description>Speed, sway, heading and yaw-rate loops, and thrust allocation.</description>
  <maintainer email="wakeline@example.invalid">The Wakeline authors</maintainer>
  <license>MIT</license>

  <exec_depend>diagnostic_msgs</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>rcl_interfaces</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>wakeline_core</exec_depend>
  <exec_depend>wakeline_msgs</exec_depend>

  <!-- Only on PyPI: see docs/install.md. -->
  <exec_depend condition="$WAKELINE_PIP == 1">casadi-pip</exec_depend>

  <test_depend>python3-hypothesis</test_depend>
  <test_depend>python3-pytest</test_depend>
  <test_depend>python3-scipy</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
