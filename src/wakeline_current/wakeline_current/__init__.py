"""The estimator of the water's current, at the head of the control chain."""
