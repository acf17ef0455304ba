# Excites a vehicle enough for `wakeline identify`. It needs 45 m by 25 m of open water, north and
# east of the start, and ends where it began. A fully actuated vehicle needs the method
# fully_actuated, which keeps the headings below; other methods ignore them.
format_version: 1
speed: 1.0
start: {east: 0, north: 0, course_deg: 90}
sections:
  # Steps of speed: surge inertia and drag, and the thrusters' delay.
  - line: {length: 4, speed: 0.4}
  - line: {length: 12, speed: 1.4}
  - line: {length: 4, speed: 0.3, heading: tangent+90}
  # Turns at two speeds: the hull slips outwards, which shows sway.
  - line: {length: 8, speed: 1.3}
  - arc: {radius: 8, angle_deg: 180, direction: anticlockwise, speed: 1.3}
  - arc: {radius: 4, angle_deg: 45, direction: clockwise, speed: 0.7}
  - arc: {radius: 4, angle_deg: 90, direction: anticlockwise, speed: 0.7}
  - arc: {radius: 4, angle_deg: 45, direction: clockwise, speed: 0.7}
  - line: {length: 5, speed: 0.5, heading: tangent-60, hold: 1}
  # Turns on the spot, both ways: yaw inertia and drag.
  - line: {length: 6, course_deg: 150, hold: 1}
  - line: {length: 6, course_deg: 270, hold: 1}
  - line: {to: [0, 0]}
