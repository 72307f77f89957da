format_version: 1
description: The driver breathes quickly and deeply, as in panic.
onset_s: 180
duration_s: 320
events:
  - kind: over_breathing
