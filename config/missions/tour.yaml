# Every shape in one mission, with speeds, a hold and a repeat.
format_version: 1
speed: 0.6
start: {east: 0, north: 0, course_deg: 90}
sections:
  - line: {length: 15, speed: 0.9}
  - sinusoid: {length: 40, amplitude: 2, wavelength: 20}
  - circle: {radius: 6, direction: anticlockwise}
  - spline: {through: [[70, -8], [66, -24], [50, -28]]}
  - line: {to: [38, -28], hold: 10}
  - repeat:
      times: 2
      sections:
        - line: {length: 14, course_deg: 0}
        - arc: {radius: 3, angle_deg: 180, direction: anticlockwise, speed: 0.4}
        - line: {length: 14}
        - arc: {radius: 3, angle_deg: 180, direction: clockwise, speed: 0.4}
  - lemniscate: {half_width: 10, direction: anticlockwise}
