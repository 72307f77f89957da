format_version: 1
description: Fibrillation under a song and wipers. The driver slumps, convulses, gasps, and stops breathing.
onset_s: 45
duration_s: 95
events:
  - {kind: road_axes, at_s: 0, level_db: -12}
  - {kind: music, at_s: 25, level_db: 3}
  - {kind: wipers, at_s: 35, level_db: 0}
  - {kind: ventricular_fibrillation}
  - {kind: slump, after_onset_s: 5}
  - {kind: convulsion, after_onset_s: 8, duration_s: 10}
  - {kind: gasping, after_onset_s: 15, gasps_s: 25}
