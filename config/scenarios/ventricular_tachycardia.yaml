format_version: 1
description: The heart beats three times as fast, and ejects a third as much each time.
onset_s: 40
duration_s: 75
events:
  - kind: ventricular_tachycardia
