# What the boat can do now. Speeds are through the water; a limit that does not bind is infinite.
float64 speed
float64 sway_speed             # zero if it cannot push sideways
float64 yaw_rate
float64 acceleration
float64 turning_radius         # zero if it can turn on the spot
float64 lateral_acceleration
float64 yaw_acceleration
float64 yaw_bandwidth          # one over the seconds by which the yaw rate trails its reference
uint32[] out_of_service        # the thrusters that are not used, by their place in the vehicle file
uint32[] jammed                # the servos that do not move, by their place in Thrust.command
float64 jammed_at              # the command, from -1 to 1, that stands for where they lie
