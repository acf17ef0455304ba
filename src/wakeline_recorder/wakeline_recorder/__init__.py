"""The run log: writing it as the vehicle goes, reading it back, and summing it up."""
