# One inner loop's demand: a force in N or a moment in N m.
builtin_interfaces/Time stamp
float64 value
