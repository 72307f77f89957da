format_version: 1
description: A healthy driver. An engine, a song, wipers, rain, road joints and talk come and go.
duration_s: 200
events:
  - {kind: engine, at_s: 30, duration_s: 25}
  - {kind: music, at_s: 65, duration_s: 30}
  - {kind: rain, at_s: 105, duration_s: 30, level_db: 0}
  - {kind: wipers, at_s: 108, duration_s: 30}
  - {kind: road_joints, at_s: 150, duration_s: 20}
  - {kind: speech, at_s: 180, duration_s: 10, level_db: 0}
