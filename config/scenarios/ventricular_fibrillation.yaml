format_version: 1
description: The heart ejects nothing. The driver stays against the seat, and breathing goes on.
onset_s: 40
duration_s: 75
events:
  - kind: ventricular_fibrillation
