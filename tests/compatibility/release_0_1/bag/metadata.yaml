rosbag2_bagfile_information:
  version: 8
  storage_identifier: mcap
  starting_time:
    nanoseconds_since_epoch: 1700000000100000000
  duration:
    nanoseconds: 14900000000
  message_count: 153
  topics_with_message_count:
  - topic_metadata:
      name: /driver_vitals/cuff_reading
      type: driver_vitals_msgs/msg/CuffReading
      serialization_format: cdr
      offered_qos_profiles: "- avoid_ros_namespace_conventions: false\n  deadline:
        {nsec: 0, sec: 0}\n  depth: 1000\n  durability: 2\n  history: 1\n  lifespan:
        {nsec: 0, sec: 0}\n  liveliness: 1\n  liveliness_lease_duration: {nsec: 0,
        sec: 0}\n  reliability: 1"
      type_description_hash: RIHS01_26e2209edc785b3bc5fe88fdda601d492b2af9a040fb7e940eb2e2df4fbdd3b0
    message_count: 1
  - topic_metadata:
      name: /driver_vitals/seat_occupied
      type: std_msgs/msg/Bool
      serialization_format: cdr
      offered_qos_profiles: "- avoid_ros_namespace_conventions: false\n  deadline:
        {nsec: 0, sec: 0}\n  depth: 1000\n  durability: 2\n  history: 1\n  lifespan:
        {nsec: 0, sec: 0}\n  liveliness: 1\n  liveliness_lease_duration: {nsec: 0,
        sec: 0}\n  reliability: 1"
      type_description_hash: RIHS01_feb91e995ff9ebd09c0cb3d2aed18b11077585839fb5db80193b62d74528f6c9
    message_count: 1
  - topic_metadata:
      name: /driver_vitals/seat_signal
      type: driver_vitals_msgs/msg/SignalBlock
      serialization_format: cdr
      offered_qos_profiles: "- avoid_ros_namespace_conventions: false\n  deadline:
        {nsec: 0, sec: 0}\n  depth: 1000\n  durability: 2\n  history: 1\n  lifespan:
        {nsec: 0, sec: 0}\n  liveliness: 1\n  liveliness_lease_duration: {nsec: 0,
        sec: 0}\n  reliability: 1"
      type_description_hash: RIHS01_5c902155dc7366435da868cb1f00dc88db38612d8df7bd30a725bd45913dfd95
    message_count: 150
  - topic_metadata:
      name: /driver_vitals/steering_active
      type: std_msgs/msg/Bool
      serialization_format: cdr
      offered_qos_profiles: "- avoid_ros_namespace_conventions: false\n  deadline:
        {nsec: 0, sec: 0}\n  depth: 1000\n  durability: 2\n  history: 1\n  lifespan:
        {nsec: 0, sec: 0}\n  liveliness: 1\n  liveliness_lease_duration: {nsec: 0,
        sec: 0}\n  reliability: 1"
      type_description_hash: RIHS01_feb91e995ff9ebd09c0cb3d2aed18b11077585839fb5db80193b62d74528f6c9
    message_count: 1
  compression_format: ''
  compression_mode: ''
  relative_file_paths:
  - bag_0.mcap
  files:
  - path: bag_0.mcap
    starting_time:
      nanoseconds_since_epoch: 1700000000100000000
    duration:
      nanoseconds: 14900000000
    message_count: 153
  custom_data:
    driver_vitals_format_version: '1'
  ros_distro: jazzy
