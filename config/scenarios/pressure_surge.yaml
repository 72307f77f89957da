format_version: 1
description: The systolic pressure climbs to over 180 mmHg within a minute.
onset_s: 180
duration_s: 345
events:
  - kind: pressure_surge
