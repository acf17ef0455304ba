# One part of a geofence: a polygon, or with a radius a circle about a single point.
bool keep_in
float64[] east
float64[] north
float64 radius
