# The traffic about the vehicle, about once a second while there is any.
std_msgs/Header header
Contact[] contacts           # those that matter most come first
float64[] way                # east, north, east, north, ...: what is left of the planned way round
