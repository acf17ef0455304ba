# The weather in a simulation that has any. For the recorder alone: no controller listens to it.
builtin_interfaces/Time stamp
float64 slow_east           # where the hull would be without its to and fro in the waves
float64 slow_north
float64 true_current_east
float64 true_current_north
float64 wind_east           # the air's velocity over ground
float64 wind_north
float64 wave_elevation
float64 load_surge          # of wind and wave drift together, in the body frame
float64 load_sway
float64 load_yaw
