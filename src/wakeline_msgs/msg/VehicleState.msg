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
Estimates estimates
Uncertainty uncertainty

# What lies behind the estimate, for the supervisor and the log.
string fault_name      # the name of the fault
string warning_name    # the name of a fault that the estimate does without, such as a stuck sensor
Sample[<=1] sample     # if there was one at this tick, and it was believed
float64[] force        # N: what each thruster was told to give since the last tick
float64[] steering     # the command to each servo meanwhile
uint32 shifts          # how often the position has jumped and stayed there
float64 reckoned_for   # s since the last fix, while the position is dead-reckoned; otherwise 0
string[] without       # which of fix, compass and gyro have failed, and are done without
float64[] command      # what was sent to each thruster and servo since the last tick
string warning         # the sentence that goes with warning_name
