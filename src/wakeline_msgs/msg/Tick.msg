# A lock-step simulator announces each control period, and waits for the thrust with this stamp.
builtin_interfaces/Time stamp
string[] topics   # the sensor topics that carry a sample with this stamp
