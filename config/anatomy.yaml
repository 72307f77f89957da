# The 55 arteries of Kaneko and others (2019), tables 2.2 and 2.4, with the corrections that
# docs/methods/simulator.md lists. An artery has two daughters or none; its angle is to its parent.
format_version: 1
baroreceptors: [aortic_arch_a, right_carotid, left_carotid]
abdomen: abdominal_aorta_d  # under the lumbar microphone
wrist: right_radial  # read at its far end
arteries:
  - {number: 1, name: ascending_aorta, length_cm: 4, inlet_radius_cm: 1.47, outlet_radius_cm: 1.44}
  - {number: 2, name: aortic_arch_a, length_cm: 2, inlet_radius_cm: 1.12, outlet_radius_cm: 1.12, parent: 1, angle_deg: 0}
  - {number: 3, name: innominate, length_cm: 3.4, inlet_radius_cm: 0.62, outlet_radius_cm: 0.62, parent: 1, angle_deg: 90}
  - {number: 4, name: right_subclavian_a, length_cm: 3.4, inlet_radius_cm: 0.423, outlet_radius_cm: 0.423, parent: 3, angle_deg: 45}
  - {number: 5, name: right_carotid, length_cm: 17.7, inlet_radius_cm: 0.37, outlet_radius_cm: 0.37, parent: 3, angle_deg: 0}
  - {number: 6, name: right_vertebral, length_cm: 14.8, inlet_radius_cm: 0.188, outlet_radius_cm: 0.183, parent: 4, angle_deg: 18}
  - {number: 7, name: right_subclavian_b, length_cm: 42.2, inlet_radius_cm: 0.403, outlet_radius_cm: 0.236, parent: 4, angle_deg: 18}
  - {number: 8, name: right_radial, length_cm: 23.5, inlet_radius_cm: 0.174, outlet_radius_cm: 0.142, parent: 7, angle_deg: 18}
  - {number: 9, name: right_ulnar_a, length_cm: 6.7, inlet_radius_cm: 0.215, outlet_radius_cm: 0.215, parent: 7, angle_deg: 18}
  - {number: 10, name: right_interosseous, length_cm: 7.9, inlet_radius_cm: 0.091, outlet_radius_cm: 0.091, parent: 9, angle_deg: 18}
  - {number: 11, name: right_ulnar_b, length_cm: 17.1, inlet_radius_cm: 0.203, outlet_radius_cm: 0.183, parent: 9, angle_deg: 18}
  - {number: 12, name: right_internal_carotid, length_cm: 17.7, inlet_radius_cm: 0.177, outlet_radius_cm: 0.083, parent: 5, angle_deg: 18}
  - {number: 13, name: right_external_carotid, length_cm: 17.7, inlet_radius_cm: 0.177, outlet_radius_cm: 0.083, parent: 5, angle_deg: 18}
  - {number: 14, name: aortic_arch_b, length_cm: 3.9, inlet_radius_cm: 1.07, outlet_radius_cm: 1.07, parent: 2, angle_deg: 0}
  - {number: 15, name: left_carotid, length_cm: 20.8, inlet_radius_cm: 0.37, outlet_radius_cm: 0.37, parent: 2, angle_deg: 90}
  - {number: 16, name: left_internal_carotid, length_cm: 17.7, inlet_radius_cm: 0.177, outlet_radius_cm: 0.083, parent: 15, angle_deg: 9}
  - {number: 17, name: left_external_carotid, length_cm: 17.7, inlet_radius_cm: 0.177, outlet_radius_cm: 0.083, parent: 15, angle_deg: 9}
  - {number: 18, name: thoracic_aorta_a, length_cm: 5.2, inlet_radius_cm: 0.999, outlet_radius_cm: 0.999, parent: 14, angle_deg: 0}
  - {number: 19, name: left_subclavian_a, length_cm: 3.4, inlet_radius_cm: 0.423, outlet_radius_cm: 0.423, parent: 14, angle_deg: 90}
  - {number: 20, name: left_vertebral, length_cm: 14.8, inlet_radius_cm: 0.188, outlet_radius_cm: 0.183, parent: 19, angle_deg: 60}
  - {number: 21, name: left_subclavian_b, length_cm: 42.2, inlet_radius_cm: 0.403, outlet_radius_cm: 0.236, parent: 19, angle_deg: 0}
  - {number: 22, name: left_radial, length_cm: 23.5, inlet_radius_cm: 0.174, outlet_radius_cm: 0.142, parent: 21, angle_deg: 15}
  - {number: 23, name: left_ulnar_a, length_cm: 6.7, inlet_radius_cm: 0.215, outlet_radius_cm: 0.215, parent: 21, angle_deg: 15}
  - {number: 24, name: left_interosseous, length_cm: 7.9, inlet_radius_cm: 0.091, outlet_radius_cm: 0.091, parent: 23, angle_deg: 9}
  - {number: 25, name: left_ulnar_b, length_cm: 17.1, inlet_radius_cm: 0.203, outlet_radius_cm: 0.183, parent: 23, angle_deg: 9}
  - {number: 26, name: intercostals, length_cm: 8, inlet_radius_cm: 0.2, outlet_radius_cm: 0.15, parent: 18, angle_deg: 90}
  - {number: 27, name: thoracic_aorta_b, length_cm: 10.4, inlet_radius_cm: 0.675, outlet_radius_cm: 0.645, parent: 18, angle_deg: 0}
  - {number: 28, name: abdominal_aorta_a, length_cm: 5.3, inlet_radius_cm: 0.61, outlet_radius_cm: 0.61, parent: 27, angle_deg: 0}
  - {number: 29, name: celiac_a, length_cm: 1, inlet_radius_cm: 0.39, outlet_radius_cm: 0.39, parent: 27, angle_deg: 30}
  - {number: 30, name: celiac_b, length_cm: 1, inlet_radius_cm: 0.2, outlet_radius_cm: 0.2, parent: 29, angle_deg: 0}
  - {number: 31, name: hepatic, length_cm: 6.6, inlet_radius_cm: 0.22, outlet_radius_cm: 0.22, parent: 29, angle_deg: 30}
  - {number: 32, name: gastric, length_cm: 7.1, inlet_radius_cm: 0.18, outlet_radius_cm: 0.18, parent: 30, angle_deg: 60}
  - {number: 33, name: splenic, length_cm: 6.3, inlet_radius_cm: 0.275, outlet_radius_cm: 0.275, parent: 30, angle_deg: 90}
  - {number: 34, name: superior_mesenteric, length_cm: 5.9, inlet_radius_cm: 0.435, outlet_radius_cm: 0.435, parent: 28, angle_deg: 45}
  - {number: 35, name: abdominal_aorta_b, length_cm: 1, inlet_radius_cm: 0.6, outlet_radius_cm: 0.6, parent: 28, angle_deg: 0}
  - {number: 36, name: left_renal, length_cm: 3.2, inlet_radius_cm: 0.26, outlet_radius_cm: 0.26, parent: 35, angle_deg: 90}
  - {number: 37, name: abdominal_aorta_c, length_cm: 1, inlet_radius_cm: 0.59, outlet_radius_cm: 0.59, parent: 35, angle_deg: 0}
  - {number: 38, name: right_renal, length_cm: 3.2, inlet_radius_cm: 0.26, outlet_radius_cm: 0.26, parent: 37, angle_deg: 90}
  - {number: 39, name: abdominal_aorta_d, length_cm: 10.6, inlet_radius_cm: 0.58, outlet_radius_cm: 0.548, parent: 37, angle_deg: 0}
  - {number: 40, name: inferior_mesenteric, length_cm: 5, inlet_radius_cm: 0.16, outlet_radius_cm: 0.16, parent: 39, angle_deg: 60}
  - {number: 41, name: abdominal_aorta_e, length_cm: 1, inlet_radius_cm: 0.52, outlet_radius_cm: 0.52, parent: 39, angle_deg: 0}
  - {number: 42, name: left_common_iliac, length_cm: 5.8, inlet_radius_cm: 0.368, outlet_radius_cm: 0.35, parent: 41, angle_deg: 45}
  - {number: 43, name: right_common_iliac, length_cm: 5.8, inlet_radius_cm: 0.368, outlet_radius_cm: 0.35, parent: 41, angle_deg: 45}
  - {number: 44, name: left_external_iliac, length_cm: 14.4, inlet_radius_cm: 0.32, outlet_radius_cm: 0.27, parent: 42, angle_deg: 0}
  - {number: 45, name: left_internal_iliac, length_cm: 5, inlet_radius_cm: 0.2, outlet_radius_cm: 0.2, parent: 42, angle_deg: 30}
  - {number: 46, name: left_femoral, length_cm: 44.3, inlet_radius_cm: 0.259, outlet_radius_cm: 0.19, parent: 44, angle_deg: 0}
  - {number: 47, name: left_deep_femoral, length_cm: 12.6, inlet_radius_cm: 0.255, outlet_radius_cm: 0.186, parent: 44, angle_deg: 60}
  - {number: 48, name: left_posterior_tibial, length_cm: 32.1, inlet_radius_cm: 0.247, outlet_radius_cm: 0.141, parent: 46, angle_deg: 15}
  - {number: 49, name: left_anterior_tibial, length_cm: 34.3, inlet_radius_cm: 0.13, outlet_radius_cm: 0.13, parent: 46, angle_deg: 15}
  - {number: 50, name: right_external_iliac, length_cm: 14.4, inlet_radius_cm: 0.32, outlet_radius_cm: 0.27, parent: 43, angle_deg: 0}
  - {number: 51, name: right_internal_iliac, length_cm: 5, inlet_radius_cm: 0.2, outlet_radius_cm: 0.2, parent: 43, angle_deg: 30}
  - {number: 52, name: right_femoral, length_cm: 44.3, inlet_radius_cm: 0.259, outlet_radius_cm: 0.19, parent: 50, angle_deg: 0}
  - {number: 53, name: right_deep_femoral, length_cm: 12.6, inlet_radius_cm: 0.255, outlet_radius_cm: 0.186, parent: 50, angle_deg: 60}
  - {number: 54, name: right_posterior_tibial, length_cm: 32.1, inlet_radius_cm: 0.247, outlet_radius_cm: 0.141, parent: 52, angle_deg: 15}
  - {number: 55, name: right_anterior_tibial, length_cm: 34.3, inlet_radius_cm: 0.13, outlet_radius_cm: 0.13, parent: 52, angle_deg: 15}
