# twist_mux for the twist adapter. Put your own inputs in place of `navigation`, below 254.
twist_mux:
  ros__parameters:
    use_stamped: false  # must equal the responder's twist_stamped
    topics:
      navigation:
        topic: cmd_vel_nav
        timeout: 0.5
        priority: 10
      driver_vitals:
        topic: /driver_vitals/stop_cmd_vel
        timeout: 0.5
        priority: 255
    locks:
      driver_vitals:
        topic: /driver_vitals/stop_lock
        # 0 keeps the last value: a dead responder neither locks nor unlocks the vehicle.
        timeout: 0.0
        priority: 254
