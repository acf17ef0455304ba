# One target, as the follower's tracker has it now.
string id
string name
float64 east
float64 north
float64 velocity_east
float64 velocity_north
float64 heading              # rad; NaN if it is not known
float64 length
float64 beam
float64 margin               # m added to avoidance.distance, for what is not known of it
float64 distance             # m from the vehicle to its hull
float64 closest              # m: the least that is foreseen, on the way that the vehicle means to go
float64 closest_in           # s until then
string rule                  # head_on, give_way, stand_on, overtaking, overtaken, obstacle or
                             # keep_clear; empty where there is no risk of collision
