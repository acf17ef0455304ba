format_version: 1
speed: 1
waypoints: [[0, 0], [1.5, 0]]
