format_version: 1
description: A healthy driver slides down the seat, and less than half of the pulse arrives.
onset_s: 40
duration_s: 75
events:
  - kind: slouch
