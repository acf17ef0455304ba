# For ros_gz_bridge: the six topics that Wakeline needs, as VRX names them. VRX's own launch file
# bridges them already. For another world or boat, change each gz_topic_name.
- ros_topic_name: /wamv/sensors/gps/gps/fix
  gz_topic_name: /world/sydney_regatta/model/wamv/link/wamv/gps_wamv_link/sensor/navsat/navsat
  ros_type_name: sensor_msgs/msg/NavSatFix
  gz_type_name: gz.msgs.NavSat
  direction: GZ_TO_ROS
- ros_topic_name: /wamv/sensors/imu/imu/data
  gz_topic_name: /world/sydney_regatta/model/wamv/link/wamv/imu_wamv_link/sensor/imu_wamv_sensor/imu
  ros_type_name: sensor_msgs/msg/Imu
  gz_type_name: gz.msgs.IMU
  direction: GZ_TO_ROS
- ros_topic_name: /wamv/thrusters/left/thrust
  gz_topic_name: /wamv/thrusters/left/thrust
  ros_type_name: std_msgs/msg/Float64
  gz_type_name: gz.msgs.Double
  direction: ROS_TO_GZ
- ros_topic_name: /wamv/thrusters/right/thrust
  gz_topic_name: /wamv/thrusters/right/thrust
  ros_type_name: std_msgs/msg/Float64
  gz_type_name: gz.msgs.Double
  direction: ROS_TO_GZ
- ros_topic_name: /wamv/thrusters/left/pos
  gz_topic_name: /wamv/thrusters/left/pos
  ros_type_name: std_msgs/msg/Float64
  gz_type_name: gz.msgs.Double
  direction: ROS_TO_GZ
- ros_topic_name: /wamv/thrusters/right/pos
  gz_topic_name: /wamv/thrusters/right/pos
  ros_type_name: std_msgs/msg/Float64
  gz_type_name: gz.msgs.Double
  direction: ROS_TO_GZ
