format_version: 2
name: stored
speed: 1
start_line: 2
sections:
  - survey:
      polygon: [[0, 0], [60, 0], [60, 40], [0, 40]]
      holes: [[[22, 12], [38, 12], [38, 28], [22, 28]]]
      spacing: 10
      course_deg: 90
      margin: 3
      order: plain
      cross_spacing: 40
      shore_lap: false
  - survey:
      areas:
        - polygon: [[80, 0], [110, 0], [110, 10], [80, 10]]
        - polygon: [[80, 30], [110, 30], [110, 40], [80, 40]]
      spacing: 10
      turns: outside
      lead_in: 8
      lead_out: 5
  - survey: {corridor: {through: [[80, 60], [40, 60], [0, 70]], width: 10}, spacing: 5}
  - waypoints: [[-10, 70], {east: -10, north: 40, line: 1}, {east: -10, north: 0, home: true}]
