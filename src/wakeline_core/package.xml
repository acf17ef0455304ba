<?xml version="1.0"?>
<package format="3">
  <name>wakeline_core</name>
  <version>0.1.0</version>
  <description>What every Wakeline package speaks: state, references, angles, vehicles and parameters.</description>
  <maintainer email="wakeline@example.invalid">The Wakeline authors</maintainer>
  <license>MIT</license>

  <exec_depend>builtin_interfaces</exec_depend>
  <exec_depend>diagnostic_msgs</exec_depend>
  <exec_depend>geometry_msgs</exec_depend>
  <exec_depend>nav_msgs</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-pyproj</exec_depend>
  <exec_depend>python3-rich</exec_depend>
  <exec_depend>python3-transforms3d</exec_depend>
  <exec_depend>python3-yaml</exec_depend>
  <exec_depend>rcl_interfaces</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>rosgraph_msgs</exec_depend>
  <exec_depend>sensor_msgs</exec_depend>
  <exec_depend>std_msgs</exec_depend>
  <exec_depend>tf_transformations</exec_depend>
  <exec_depend condition="$WAKELINE_PIP == 1">casadi-pip</exec_depend>
  <exec_depend>wakeline_msgs</exec_depend>

  <!-- Optional, and only on PyPI: see docs/install.md. -->
  <exec_depend condition="$WAKELINE_PIP == 1">python3-pymavlink-pip</exec_depend>

  <test_depend>python3-hypothesis</test_depend>
  <test_depend>python3-pytest</test_depend>

  <export>
    <build_type>ament_python</build_type>
    <!-- Optional, and with no rosdep key: see docs/install.md. -->
    <pip_depend>pyais</pip_depend>
  </export>
</package>
