format_version: 2
name: stored line
origin: {lat: 38.766, lon: -9.093}
speed: 1
waypoints:
  - [0, 0]
  - {east: 8, north: 0, line: 1}
