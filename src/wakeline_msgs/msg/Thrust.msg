# The command to the thrusters, in the vehicle file's order.
std_msgs/Header header   # stamped as the navigation sample that it answers
float64[] force          # N
float64[] command        # -1 to 1, through the inverse of the thrust curve; then one for each servo
float64 surge_force      # N, what these forces add up to
float64 sway_force       # N
float64 yaw_moment       # N m
float64[] acting         # none, or the commands as actuators with defects take them
