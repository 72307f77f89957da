format_version: 1
description: A healthy driver listens to a song with a loud bass, until it ends.
onset_s: 20
duration_s: 80
events:
  - {kind: music, duration_s: 35}
