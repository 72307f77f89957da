format_version: 1
description: The heart races and the driver convulses, then lies still. The pulse never fails.
onset_s: 40
duration_s: 110
events:
  - {kind: rate_surge}
  - {kind: convulsion, after_onset_s: 5}
  - {kind: limp, after_onset_s: 5}
