# Round four waypoints until told otherwise, with a look-out at one. A simulation ends after a lap.
format_version: 1
speed: 0.8
sections:
  - repeat:
      times: forever
      sections:
        - waypoints:
            - [0, 0]
            - [40, 0]
            - {east: 50, north: 25, hold: 15}
            - {east: 10, north: 30, speed: 0.5}
