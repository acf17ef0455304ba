# One vessel or obstacle, as a sensor reports it.
string id                    # the same in every report of it, and of nothing else
string name                  # for people; may be empty
float64 east                 # m, of the middle of its hull, in the frame of the odometry
float64 north
bool has_velocity            # if false, the tracker works it out from the positions
float64 velocity_east        # m/s over ground
float64 velocity_north
bool has_heading
float64 heading              # rad, anticlockwise from east
float64 length               # m; 0 if it is not known
float64 beam
float64 deviation            # m: the standard deviation of the position on each axis
float64 velocity_deviation   # m/s
float64 age                  # s by which this report is older than the header's stamp
float64 lifetime             # s for which it is believed with no other report; 0 is until it is
                             # known to have gone
string kind                  # of an AIS target: class_a, class_b or mark; otherwise empty
string lying                 # anchored or moored; empty if it is under way, or that is not known
