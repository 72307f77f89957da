format_version: 1
description: Healthy adults. The seed draws each value from its range.
heart:
  t0_s: [0.45, 0.75]
  t_resp_s: [2.6, 4.0]
  k_p_r: [0.0015, 0.005]
  xi_noise: [0.008, 0.025]
stroke:
  volume_ml: [60, 80]
  ejection_s: [0.3, 0.35]
vessels:
  stiffness_factor: [0.7, 1.3]
  offset_mmhg: [-3, 18]
body:
  coupling: [0.7, 1.4]
  first_sound_hz: [22, 34]
  second_sound_hz: [34, 46]
  second_sound_ratio: [0.3, 1.0]
  breathing_size: [0.7, 3.0]
  beat_scatter: [0.04, 0.1]
