format_version: 1
description: A driver with a healthy pulse nods for half a minute, and then stops steering.
onset_s: 30
duration_s: 105
events:
  - {kind: drowsiness, ramp_s: 30}
  - {kind: limp, after_onset_s: 30}
