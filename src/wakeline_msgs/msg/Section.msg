# One piece of a route, exactly as it was planned.
string kind              # line, arc, lemniscate, sinusoid or spline
float64[] numbers        # the shape's arguments, as in wakeline_paths.shapes
bool stop                # the vehicle stops at the end
float64 hold             # and keeps station there for this many seconds
string heading_mode      # for a fully actuated vehicle, as in wakeline_paths.heading
float64[] heading_numbers
