"""The link to an ArduPilot boat. Internal; docs/ardupilot.md describes what it does.

Only `node` knows of ROS or of a clock: the rest are given the time. Only `options` can be imported
without pymavlink.
"""
