# The paper's lawnmower for the over-actuated vehicle, which points 45° to starboard of its course.
# Follow it with: --vehicle medusa_vector --method fully_actuated
format_version: 1
speed: 0.5
heading: tangent+45
start: {east: 0, north: 0, course_deg: 90}
sections:
  - line: {length: 30}
  - arc: {radius: 10, angle_deg: 180, direction: clockwise}
  - line: {length: 20}
  - arc: {radius: 10, angle_deg: 180, direction: anticlockwise}
  - line: {length: 30}
