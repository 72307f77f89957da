format_version: 1
description: The stroke volume drops to 35 ml, and the rhythm stays as it was.
onset_s: 40
duration_s: 75
events:
  - kind: acute_heart_failure
