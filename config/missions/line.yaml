# 100 m due east.
format_version: 1
speed: 0.5
sections:
  - line: {to: [100, 0]}
