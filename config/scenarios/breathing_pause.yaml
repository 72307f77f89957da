format_version: 1
description: Breathing stops for 40 s, and the heart beats on.
onset_s: 180
duration_s: 240
events:
  - kind: breathing_pause
