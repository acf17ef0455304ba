# One lap about the origin.
format_version: 1
speed: 0.5
start: {east: 10, north: 0, course_deg: 0}
sections:
  - circle: {radius: 10, direction: anticlockwise}
