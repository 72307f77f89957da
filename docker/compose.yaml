x-monitor: &monitor
  build:
    context: ..
    dockerfile: docker/Dockerfile
  image: driver_vitals
  # DDS and the loopback-only dashboard need the host's network and shared memory.
  network_mode: host
  ipc: host
  volumes:
    - state:/var/lib/driver_vitals

services:
  demo:
    <<: *monitor
    environment:
      ROS_AUTOMATIC_DISCOVERY_RANGE: LOCALHOST

  vehicle:
    <<: *monitor
    profiles: [vehicle]
    restart: unless-stopped
    command: ros2 launch driver_vitals vehicle.launch.py port:=${SEAT_PORT:-/dev/ttyUSB0}
    environment:
      ROS_DOMAIN_ID: ${ROS_DOMAIN_ID:-0}
      RMW_IMPLEMENTATION: ${RMW_IMPLEMENTATION:-rmw_fastrtps_cpp}
      DRIVER_VITALS_NOTIFIER_URL:
      DRIVER_VITALS_NOTIFIER_TOKEN:
    # A rule and a mount, unlike `devices`, survive unplugging. 188 is ttyUSB, 166 ttyACM.
    device_cgroup_rules: ["c 188:* rw", "c 166:* rw"]
    volumes:
      - state:/var/lib/driver_vitals
      - /dev:/dev

volumes:
  state:
