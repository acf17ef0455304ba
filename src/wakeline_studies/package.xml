<?xml version="1.0"?>
<package format="3">
  <name>wakeline_studies</name>
  <version>0.1.0</version>
  <description>Comparisons, sweeps, tuning, identification and benchmarks.</description>
  <maintainer email="wakeline@example.invalid">The Wakeline authors</maintainer>
  <license>MIT</license>

  <exec_depend>python3-matplotlib</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-scipy</exec_depend>
  <exec_depend>python3-shapely</exec_depend>
  <exec_depend>python3-yaml</exec_depend>
  <exec_depend>wakeline_bringup</exec_depend>
  <exec_depend>wakeline_control</exec_depend>
  <exec_depend>wakeline_core</exec_depend>
  <exec_depend>wakeline_current</exec_depend>
  <exec_depend>wakeline_following</exec_depend>
  <exec_depend>wakeline_gazebo</exec_depend>
  <exec_depend>wakeline_navigation</exec_depend>
  <exec_depend>wakeline_onboard</exec_depend>
  <exec_depend>wakeline_paths</exec_depend>
  <exec_depend>wakeline_recorder</exec_depend>
  <exec_depend>wakeline_sim</exec_depend>

  <!-- Optional, and only on PyPI: see docs/install.md. -->
  <exec_depend condition="$WAKELINE_PIP == 1">casadi-pip</exec_depend>
  <exec_depend condition="$WAKELINE_PIP == 1">python3-pymavlink-pip</exec_depend>
  <exec_depend condition="$WAKELINE_PIP == 1">python3-rosbags-pip</exec_depend>

  <test_depend>python3-hypothesis</test_depend>
  <test_depend>python3-pytest</test_depend>

  <export>
    <build_type>ament_python</build_type>
    <!-- Optional, and with no rosdep key: see docs/install.md. -->
    <pip_depend>distributed</pip_depend>
    <pip_depend>gymnasium</pip_depend>
  </export>
</package>
