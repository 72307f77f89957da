format_version: 1
description: A healthy driver leans away from the seat back for 20 s.
onset_s: 40
duration_s: 70
events:
  - kind: lean_forward
    duration_s: 20
