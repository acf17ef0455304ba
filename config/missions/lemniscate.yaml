# The paper's figure of eight: a Bernoulli lemniscate about the origin, from its eastern tip.
format_version: 1
speed: 0.5
start: {east: 20, north: 0, course_deg: 0}
sections:
  - lemniscate: {half_width: 20, direction: anticlockwise}
