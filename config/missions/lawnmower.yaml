# The paper's lawnmower. Each section starts where the last one ends, and in its direction.
format_version: 1
speed: 0.5
start: {east: 0, north: 0, course_deg: 90}
sections:
  - line: {length: 30}
  - arc: {radius: 10, angle_deg: 180, direction: clockwise}
  - line: {length: 20}
  - arc: {radius: 10, angle_deg: 180, direction: anticlockwise}
  - line: {length: 30}
