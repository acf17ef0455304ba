format_version: 2
name: stored gaps
job: {id: 931e763c81d0, tolerance: 0.5, fix: rtk_float}
switch: [{relay: 0, to: 1}]
waypoints:
  - [0, 0]
  - {east: 10, north: 0, line: 9}
  - {east: 20, north: 0, switch: [{servo: 10, to: 1700, cycles: 3, period: 2}]}
  - {east: 30, north: 0, line: 9, hold: 8, switch: [{servo: 9, to: 1100, after: 5}]}
