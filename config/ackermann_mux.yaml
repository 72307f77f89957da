# ackermann_mux for the ackermann adapter. Put your own inputs in place of `navigation`, below 200.
# A lock silences only the inputs of lower priority. So give an emergency stop of your own a lock
# above 201, such as 255, and it silences the ramp too.
ackermann_mux:
  ros__parameters:
    topics:
      navigation:
        topic: drive
        timeout: 0.5
        priority: 10
      driver_vitals:
        topic: /driver_vitals/stop_drive
        timeout: 0.5
        priority: 201
    locks:
      driver_vitals:
        topic: /driver_vitals/stop_lock
        # 0 keeps the last value: a dead responder neither locks nor unlocks the vehicle.
        timeout: 0.0
        priority: 200
