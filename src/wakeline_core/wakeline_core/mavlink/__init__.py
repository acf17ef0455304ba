"""MAVLink, as the link to an autopilot and the stand-in for one both speak it. Internal."""
