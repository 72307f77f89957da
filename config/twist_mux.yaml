# twist_mux for the twist adapter. Put your own inputs in place of `navigation`, below 200.
# A lock silences only the inputs of lower priority. So give an emergency stop of your own a lock
# above 201, such as 255, and it silences the ramp too.
twist_mux:
  ros__parameters:
    # Must equal the responder's twist_stamped. Left out, it is true from Jazzy on.
    use_stamped: false
    topics:
      navigation:
        topic: cmd_vel_nav
        timeout: 0.5
        priority: 10
      driver_vitals:
        topic: /driver_vitals/stop_cmd_vel
        timeout: 0.5
        priority: 201
    locks:
      driver_vitals:
        topic: /driver_vitals/stop_lock
        # 0 keeps the last value: a dead responder neither locks nor unlocks the vehicle.
        timeout: 0.0
        priority: 200
