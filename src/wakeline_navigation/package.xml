<?xml version="1.0"?>
<package format="3">
  <name>wakeline_navigation</name>
  <version>0.1.0</version>
  <description>Navigation: the gate that checks each sample, the state filter, and satellite and IMU input.</description>
  <maintainer email="wakeline@example.invalid">The Wakeline authors</maintainer>
  <license>MIT</license>

  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>geometry_msgs</exec_depend>
  <exec_depend>nav_msgs</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>sensor_msgs</exec_depend>
  <exec_depend>wakeline_core</exec_depend>
  <exec_depend>wakeline_msgs</exec_depend>

  <!-- Only on PyPI: see docs/install.md. -->
  <exec_depend condition="$WAKELINE_PIP == 1">casadi-pip</exec_depend>

  <test_depend>python3-hypothesis</test_depend>
  <test_depend>python3-pytest</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
