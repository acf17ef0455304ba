format_version: 1
name: stored
origin: {lat: 38.766, lon: -9.093}
speed: {progress: [[0, 0.5], [20, 0.8]]}
heading: tangent+10
corner_tolerance: 0
sections:
  - waypoints: [[0, 0], {east: 30, north: 0, hold: 10}]
  - repeat:
      times: 2
      sections:
        - arc: {radius: 5, angle_deg: 90, direction: anticlockwise, speed: 0.4}
        - line: {length: 10}
fence:
  - keep_in: {polygon: [[-9, -9], [60, -9], [60, 60], [-9, 60]]}
  - keep_out: {centre: [10, 10], radius: 2}
