# How the actuators have been found to differ from the vehicle file. Each is named by its place in
# Thrust.command: the thrusters, and then the servos.
uint32[] dead        # thrusters that give nothing
uint32[] reversed    # thrusters and servos that act the wrong way
uint32[] swapped     # none, or two thrusters that get each other's commands
uint32[] jammed      # servos that do not move
float64 jammed_at    # the command, from -1 to 1, that stands for where they lie
