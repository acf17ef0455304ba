# Reports of other vessels and obstacles. A message need not repeat what earlier ones have told.
std_msgs/Header header       # a stamp of zero means now; an empty frame means the odometry's
Target[] targets
