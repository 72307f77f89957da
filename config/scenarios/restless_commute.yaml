format_version: 1
description: A healthy driver who coughs, shifts, reaches forward and crosses cobbles.
duration_s: 300
road:
  snr_db: 10
  bumps_per_min: 6
events:
  - {kind: cough, at_s: 50}
  - {kind: movement, at_s: 80, duration_s: 3}
  - {kind: rough_road, at_s: 110, duration_s: 40, louder_db: 15}
  - {kind: lean_forward, at_s: 180, duration_s: 12, contact: 0.1}
  - {kind: cough, at_s: 230, duration_s: 4, size: 1.5}
  - {kind: movement, at_s: 260, size: 0.5}
