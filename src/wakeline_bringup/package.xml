<?xml version="1.0"?>
<package format="3">
  <name>wakeline_bringup</name>
  <version>0.1.0</version>
  <description>The table of stages, the node graph and the loop without ROS, with launch files and configuration.</description>
  <maintainer email="wakeline@example.invalid">The Wakeline authors</maintainer>
  <license>MIT</license>

  <exec_depend>ament_index_python</exec_depend>
  <exec_depend>launch</exec_depend>
  <exec_depend>launch_ros</exec_depend>
  <exec_depend>rcl_interfaces</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>ros2launch</exec_depend>
  <exec_depend>std_srvs</exec_depend>
  <exec_depend>wakeline_control</exec_depend>
  <exec_depend>wakeline_core</exec_depend>
  <exec_depend>wakeline_current</exec_depend>
  <exec_depend>wakeline_following</exec_depend>
  <exec_depend>wakeline_gazebo</exec_depend>
  <exec_depend>wakeline_msgs</exec_depend>
  <exec_depend>wakeline_navigation</exec_depend>
  <exec_depend>wakeline_onboard</exec_depend>
  <exec_depend>wakeline_paths</exec_depend>
  <exec_depend>wakeline_recorder</exec_depend>
  <exec_depend>wakeline_sim</exec_depend>

  <test_depend>python3-hypothesis</test_depend>
  <test_depend>python3-pytest</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
