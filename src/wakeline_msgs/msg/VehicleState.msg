# The vehicle's state at one control tick. East-north-up, SI units, radians.
builtin_interfaces/Time stamp
float64 east
float64 north
float64 heading        # anticlockwise from east
float64 surge          # through the water, forward
float64 sway           # through the water, to port
float64 yaw_rate
float64 current_east   # the estimate
float64 current_north
string fault           # why the state cannot be trusted; empty when it can
