format_version: 1
description: Over five minutes the pressure sinks, the pulse weakens and the rate rises.
onset_s: 90
duration_s: 450
events:
  - kind: hypotension
