format_version: 1
description: A healthy driver's sensor goes on sending, but only its own noise.
onset_s: 40
duration_s: 65
events:
  - kind: broken_wire
