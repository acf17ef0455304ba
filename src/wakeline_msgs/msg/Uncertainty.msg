# How well each part of a state is known: one standard deviation, along the worse axis.
float64 position   # m
float64 heading    # rad
float64 velocity   # m/s, through the water
float64 yaw_rate   # rad/s
float64 current    # m/s
