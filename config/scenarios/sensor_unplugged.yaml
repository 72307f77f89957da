format_version: 1
description: A healthy driver's sensor is unplugged, and stays so.
onset_s: 40
duration_s: 60
events:
  - kind: unplug
