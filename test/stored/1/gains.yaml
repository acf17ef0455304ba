format_version: 1
gains:
  yaw_rate: {kp: 20, ki: 5}
  preview.closing_time: 2.5
