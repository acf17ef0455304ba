# What the follower is doing, once per control tick.
std_msgs/Header header
string state                 # idle, following, holding, paused, done, failsafe, aborted,
                             # emergency_stop, homing, home or manual
string reason                # why, in words
string method
string mission
uint32 route_id              # the id of the Route being followed
uint32 leg                   # the stretch between two stops that the vehicle is on
float64 progress             # m along the route
float64 length               # m, of the whole route
float64 cross_track          # m from the path, positive to port
float64 along_track          # m ahead of the method's reference point
float64 heading_error        # rad, from the path's tangent or from the heading asked for
float64 reference_east       # the method's reference point
float64 reference_north
float64 speed                # m/s over ground, as asked for
uint32 fallbacks             # ticks in which the method failed and line of sight steered
bool warning                 # the reason is an alarm, although the mission goes on
float64[] prediction         # east, north, east, north, ...: the track that the method foresees
VehicleState vehicle
string fault                 # the name of the fault that the reason tells of; empty if there is none
float64[] home               # none, or east and north
float64[] battery            # none, or the share of its charge that is left
uint32 line                  # the survey line that the vehicle is on; 0 in a turn, or with none
uint32 last_line             # the number of the route's last line; 0 if it has none
float64[] reserve            # none, or the share of a full charge at which it must turn for home
float64[] drain              # none, or a, b, c as learnt: a second takes a + b effort^c of a full charge
string[] commands            # the follower's commands: the names of its services, and drive
string[] refusals            # for each of those, why it would be refused now; empty if it would be obeyed
string resumes               # where resume leads: path, home or start; empty if there is nothing to resume
bool sets_off                # whether a mission that is loaded now is begun at once
float64[] destination        # none, or east and north of the point that a detour leads to
bool avoiding                # avoidance steers, and not the mission
