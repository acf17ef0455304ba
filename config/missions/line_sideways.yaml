# The paper's line due east, which the over-actuated vehicle follows heading north.
# Follow it with: --vehicle medusa_vector --method fully_actuated
format_version: 1
speed: 0.5
heading: 0
sections:
  - line: {to: [100, 0]}
