# The state filter's view of the water, the hull and the sensors. East-north-up, SI units.
float64 surge             # the motion through the water, and the current alone,
float64 sway              # with which the forces below balance
float64 current_east
float64 current_north
float64 force_east        # N, the steady force of wind and waves
float64 force_north
float64 gust_east         # N, a further force that dies away in 5 s
float64 gust_north
float64 moment            # N m, the steady yaw moment, with that of unequal thrusters
float64 gust_moment
float64 turning_scale 1   # the true effect of each, over what the vehicle file says
float64 yaw_drag_scale 1
float64 sway_drag_scale 1
float64 extra_munk        # kg, the Munk moment beyond the file's for each unit of surge and of sway
float64 compass_error     # rad, the compass's heading less the true one
float64 wave_motion       # m, RMS
float64 wave_period       # s, as the hull meets them
float64 fix_noise         # m, the scatter of the fixes on each axis
float64 fix_wander        # m, how far they wander on each axis in one second
bool thrust_known         # without it, no force, moment or scale of the yaw can be learnt
