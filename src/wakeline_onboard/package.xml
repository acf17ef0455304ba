<?xml version="1.0"?>
<package format="3">
  <name>wakeline_onboard</name>
  <version>0.1.0</version>
  <description>What joins Wakeline to a real boat: outputs, missions, bags and a watchdog.</description>
  <maintainer email="wakeline@example.invalid">The Wakeline authors</maintainer>
  <license>MIT</license>

  <exec_depend>ament_index_python</exec_depend>
  <exec_depend>diagnostic_msgs</exec_depend>
  <exec_depend>geometry_msgs</exec_depend>
  <exec_depend>nav_msgs</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-serial</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>sensor_msgs</exec_depend>
  <exec_depend>std_msgs</exec_depend>
  <exec_depend>std_srvs</exec_depend>
  <exec_depend>tf2_msgs</exec_depend>
  <exec_depend>wakeline_core</exec_depend>
  <exec_depend>wakeline_msgs</exec_depend>
  <exec_depend>wakeline_navigation</exec_depend>

  <!-- Optional, and only on PyPI: see docs/install.md. -->
  <exec_depend condition="$WAKELINE_PIP == 1">python3-pymavlink-pip</exec_depend>
  <exec_depend condition="$WAKELINE_PIP == 1">python3-pynmeagps-pip</exec_depend>
  <exec_depend condition="$WAKELINE_PIP == 1">python3-rosbags-pip</exec_depend>

  <test_depend>python3-hypothesis</test_depend>
  <test_depend>python3-pytest</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
