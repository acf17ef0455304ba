format_version: 2
name: stored
speed: 1.5
sections:
  - survey: {polygon: [[0, 0], [20, 0], [20, 8], [0, 8]], spacing: 4, shore_lap: false}
