# What is really so in a simulation. For the recorder alone: no controller listens to it.
builtin_interfaces/Time stamp
float64 east
float64 north
float64 heading
float64 surge          # over ground
float64 sway
float64 yaw_rate
float64 water_surge    # through the water
float64 water_sway
string touched         # the name of a ship that the hull is touching; otherwise empty
