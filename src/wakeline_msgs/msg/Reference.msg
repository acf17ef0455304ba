# What the follower asks of the inner loops, with the state it was computed from.
VehicleState state
bool active            # false asks for zero thrust
float64 surge          # m/s through the water
float64 sway           # m/s through the water, to port
float64 yaw_rate       # rad/s; a feed-forward when there is a heading
bool has_heading
float64 heading        # rad, anticlockwise from east
bool open_loop         # give it by the hull's model alone, with no feedback from the state
PathAhead[<=1] ahead   # from a method that lets the yaw regulator steer
bool by_gyro           # with open_loop: the yaw rate is held by feedback all the same
Defects defects        # what the allocator is to correct for, or do without
float64[] probe        # none, or for each actuator a share of its range to add, which tests it
