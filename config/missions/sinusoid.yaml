# Two waves eastwards, from crest to crest.
format_version: 1
speed: 0.5
start: {east: 0, north: -5, course_deg: 90}
sections:
  - sinusoid: {length: 80, amplitude: 5, wavelength: 40}
