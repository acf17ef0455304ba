# The path as the yaw regulator needs it, and what keeping to it is worth.
float64 cross_track   # m, positive to port
float64[] times       # s from now, rising from zero
float64[] courses     # rad, the direction through the water that keeps to the path at each time
float64 share         # how far the regulator takes over from the yaw-rate loop, from 0 to 1
float64 effort        # m of error that cost as much as commands that change by 1 a second
float64 damping       # m of error that cost as much as 1 m/s across the path
float64 activity      # 1/s; steering costs more while its RMS rate of change exceeds this
