# A lawnmower over an L-shaped basin, inside a fence and clear of a buoy.
format_version: 1
speed: 0.8
sections:
  - waypoints: [[-12, -6], {east: -12, north: 2.5, hold: 5}]
  - survey:
      polygon: [[0, 0], [50, 0], [50, 15], [20, 15], [20, 35], [0, 35]]
      spacing: 5
      course_deg: 90
fence:
  - keep_in: {polygon: [[-18, -12], [55, -12], [55, 20], [25, 20], [25, 40], [-18, 40]]}
  - keep_out: {centre: [-9, 18], radius: 4}
