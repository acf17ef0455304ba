"""The supervisor: a table of states and events, and the monitors that raise the faults."""
