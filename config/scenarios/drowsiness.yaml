format_version: 1
description: After ten alert minutes, heart and breathing slow down and the steering lapses.
onset_s: 600
duration_s: 1500
events:
  - kind: drowsiness
