format_version: 1
name: stored
sections:
  - line: {to: [1, 0]}
