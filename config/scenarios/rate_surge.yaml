format_version: 1
description: The sinus rate doubles within half a minute, as in a partial seizure. The driver steers on.
onset_s: 180
duration_s: 300
events:
  - kind: rate_surge
