# The vehicle has begun to run a numbered line, or has left it.
std_msgs/Header header
uint32 line
bool started      # false at the line's end, and when the vehicle leaves it for any other reason
float64 east
float64 north
float64 progress  # m along the route
