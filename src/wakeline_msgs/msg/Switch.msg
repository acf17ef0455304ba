# An order to a relay or a servo of the boat's equipment.
string kind       # relay or servo
uint32 number     # as ArduPilot counts them: relays from 0, and servo outputs from 1
float64 to        # a relay's 0 or 1, or a servo's pulse in microseconds
uint32 cycles     # 0 sets it; otherwise it goes there and back this many times
float64 period    # s, of one cycle
float64 after     # s into the hold at its place, if there is one
float64 progress  # m along the route
