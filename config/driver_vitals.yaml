# Every parameter of every node, at its default. `make config` writes this file from the source.
# To change values, put them in a file of your own and pass it as params_file.

/**/seat_sensor:
  ros__parameters:
    # Serial device, or socket://host:port.
    port: "/dev/ttyUSB0"
    # Speed of the serial line, in bit/s. [from 9600 up to 4000000]
    baud: 460800
    # Wire protocol. [auto, text, binary]
    protocol: "auto"
    # The sensor's sampling rate. 0: measure it. [from 0 up to 2000]
    rate_hz: 0.0
    # Names of the columns, comma-separated. Empty: left, right, lumbar, as far as sent.
    channels: ""
    # Time between published blocks. [from 0.005 up to 0.25]
    block_s: 0.05
    # Distrust samples that do not come at rate_hz. Off for a rig that outruns real time.
    check_rate: true
    # Nodes, comma-separated, that must be up before the first sample.
    wait_for: ""

/**/virtual_driver:
  ros__parameters:
    # a shipped scenario's name, or the path of a YAML file
    scenario: "normal"
    # a shipped driver's name, or the path of a YAML file
    physiology: "default"
    # chooses the noise, and the driver out of a population [from 0 up to 4294967295]
    seed: 0
    # when the events start; -1 leaves it to the scenario [from -1 up to 86400]
    onset_s: -1.0
    # the 55 arteries, or the light heart model [arterial, heart]
    model: "heart"
    # sample rate of the seat signal [from 100 up to 2000]
    rate_hz: 1000.0
    # a file of vibration that replaces the scenario's road
    road_recording: ""
    # added to the scenario's road vibration [from -100 up to 60]
    extra_road_db: 0.0
    # the driver wears an ECG lead
    ecg: false
    # the driver wears a finger PPG
    ppg: false
    # the driver wears a heart rate strap
    strap: false
    # healthy driving that comes before the scenario [from 0 up to 3600]
    lead_in_s: 0.0
    # Length after the lead-in; 0 leaves it to the scenario. [from 0 up to 86400]
    duration_s: 0.0
    # Path at which to offer a serial port, in place of the topic.
    port: ""
    # What the port speaks. [text, binary]
    protocol: "binary"
    # Publish the steering and the pedals, unless on a port.
    controls: true
    # Publish the first beats' true pressure as a cuff reading.
    cuff: false
    # Nodes, comma-separated, that must be up before the first sample.
    wait_for: ""
    # Multiple of real time; held back if the chain lags. [from 0.01 up to 10000]
    speed: 1.0
    # Play as fast as the chain allows up to this time. [from 0]
    hurry_until_s: 0.0

/**/playback:
  ros__parameters:
    # Bag or recording to play.
    path: ""
    # Start again at the end.
    loop: false
    # Seconds to skip at the start. [from 0]
    start_s: 0.0
    # Publish the recording's time on /clock, for use_sim_time.
    clock: false
    # Play a seat signal, or bedside waveforms. [auto, seat, bedside]
    kind: "auto"
    # The topic of a bag that holds the signal.
    topic: ""
    # Sampling rate of a recording that states none. [from 0]
    rate_hz: 0.0
    # Comma-separated ROLE=COLUMN, such as lumbar=CH3.
    channels: ""
    # Time column by name or number, or none.
    time_column: ""
    # Unit of the time column. [, s, ms, us, ns, min, h, d]
    time_unit: ""
    # Encoding of a text file, such as cp932.
    encoding: ""
    # Decimal mark of a text file. [, point, comma]
    decimal: ""
    # How to read 01/02/2024. [, dmy, mdy]
    date_order: ""
    # The sheet of a workbook, or the table in a ZIP archive.
    sheet: ""
    # A table of the controls, played beside a file.
    controls: ""
    # Comma-separated files of an ECG, a PPG or a strap, played beside it.
    beside: ""
    # Nodes, comma-separated, that must be up before the first sample.
    wait_for: ""
    # Multiple of real time; held back if the chain lags. [from 0.01 up to 10000]
    speed: 1.0
    # Play as fast as the chain allows up to this time. [from 0]
    hurry_until_s: 0.0

/**/sound_card:
  ros__parameters:
    # The sound card: default, its number, or part of its name.
    device: "default"
    # Names of its inputs in order, comma-separated; skip for none.
    channels: "left"
    # Rate at which to open the card. 0: its own. [from 0 up to 192000]
    card_rate_hz: 0
    # Nodes, comma-separated, that must be up before the first sample.
    wait_for: ""

/**/accelerometer:
  ros__parameters:
    # The accelerometer's sensor_msgs/Imu topic.
    topic: "/imu/data"
    # Its sampling rate. 0: from its stamps. [from 0 up to 2000]
    rate_hz: 0.0
    # Nodes, comma-separated, that must be up before the first sample.
    wait_for: ""

/**/chest_strap:
  ros__parameters:
    # The strap's address, part of its name, or any if only one is near.
    device: "any"
    # Nodes, comma-separated, that must be up before the first sample.
    wait_for: ""

/**/biosignal_extractor:
  ros__parameters:
    # Beat detector: adaptive learns the driver's beat; kaneko (or report) is the published filter
    # chain. Or one of your own: an entry point, or module:Class. [adaptive, kaneko, report]
    method: "adaptive"
    # Detector for each ECG lead. Or one of your own: an entry point, or module:Class. [ecg]
    ecg_method: "ecg"
    # Detector for a PPG or a pressure. Or one of your own: an entry point, or module:Class. [ppg]
    ppg_method: "ppg"
    # Axis of the topic imu whose acceleration is cancelled from the seat signal. [none, x, y, z]
    imu_axis: "none"

/**/blood_pressure_estimator:
  ros__parameters:
    # Name of the driver's profile. Empty: nothing is loaded or saved.
    driver: ""
    # Folder of the profiles. Empty: the state folder.
    profile_directory: ""
    # Systolic cuff reading at the start. 0: none. [from 0 up to 260]
    cuff_systolic_mmhg: 0.0
    # Diastolic cuff reading at the start. 0: none. [from 0 up to 160]
    cuff_diastolic_mmhg: 0.0
    # Stillness after which a new posture takes over the last pressure. 0: only a cuff does. [from
    # 0 up to 3600]
    reanchor_after_s: 60.0
    # Uncertainty from age and re-anchoring at which a new cuff reading is due. [from 10 up to
    # 100]
    max_uncertainty_mmhg: 25.0
    # Age up to which a profile's cuff reading is used. [from 0 up to 3650]
    saved_calibration_days: 30.0

/**/risk_inference:
  ros__parameters:
    # Name of the driver's profile. Empty: nothing is loaded or saved.
    driver: ""
    # Folder of the profiles. Empty: the state folder.
    profile_directory: ""
    # Path of the forecast's ONNX model. Empty: the shipped one.
    model: ""
    # Silence that counts as a lost pulse. [from 3 up to 30]
    pulse_lost_s: 4.75
    # A regular rate that is dangerous however slowly it was reached. [from 150 up to 300]
    very_fast_bpm: 200.0
    # A rate under this is dangerous. [from 20 up to 40]
    very_slow_bpm: 33.0
    # A pulse that falls at once to this share of its size is collapsing. [from 0.1 up to 0.8]
    collapsed_strength: 0.74
    # How long an extreme rate or a collapsed pulse must last. [from 5 up to 30]
    sustained_s: 9.0
    # Rules of your own, apart by commas: entry points of driver_vitals.rules, or module:Class.
    extra_rules: ""

/**/responder:
  ros__parameters:
    # The way to the vehicle. [none, simulated, autoware, autoware_diagnostics, can, j1939, twist,
    # ackermann]
    adapter: "none"
    # Brake the vehicle. Otherwise the responder only observes.
    actuate: false
    # autoware: the name on the MRM request.
    autoware_sender: "driver_vitals"
    # autoware_diagnostics: nav_msgs/Odometry with the speed.
    autoware_odometry_topic: "/localization/kinematic_state"
    # can, j1939: the python-can interface, or ros2_socketcan for its topics.
    can_interface: "socketcan"
    # can, j1939: the channel of that interface.
    can_channel: "can0"
    # can, j1939: bits a second. SocketCAN takes it from the link. [from 10000 up to 1000000]
    can_bitrate: 500000
    # can: a DBC with the shipped one's names. Empty: the shipped one.
    can_dbc: ""
    # twist: send TwistStamped in place of Twist.
    twist_stamped: false
    # twist: the frame of a TwistStamped.
    twist_frame: "base_link"
    # twist: the ramp-down, for twist_mux.
    twist_topic: "stop_cmd_vel"
    # twist: the std_msgs/Bool lock, for twist_mux.
    twist_lock_topic: "stop_lock"
    # twist: nav_msgs/Odometry with the speed.
    twist_odometry_topic: "/odom"
    # autoware: time for which a vehicle that makes for the shoulder need not slow. [from 0 up to
    # 600]
    autoware_pull_over_s: 60.0
    # ros2_socketcan: can_msgs/Frame from the bus.
    can_from_topic: "/from_can_bus"
    # ros2_socketcan: can_msgs/Frame to the bus.
    can_to_topic: "/to_can_bus"
    # j1939: our source address, which the brakes must accept. [from 0 up to 253]
    j1939_address: 42
    # j1939: the brake controller. [from 0 up to 253]
    j1939_brake_address: 11
    # j1939: the engine controller. [from 0 up to 253]
    j1939_engine_address: 0
    # j1939: whose CCVS1 gives the speed. 255: any that has one. [from 0 up to 255]
    j1939_speed_address: 255
    # j1939: limit the torque to zero during a stop.
    j1939_limits_engine: true
    # j1939: longest time for which a stop outlives a dead responder. 0: not at all. [from 0 up to
    # 600]
    j1939_keep_s: 60.0
    # j1939: publish the steering and pedals on `controls`.
    j1939_controls: true
    # ackermann: false sends AckermannDrive, with no header.
    ackermann_stamped: true
    # ackermann: the frame of a stamped command.
    ackermann_frame: "base_link"
    # ackermann: the ramp-down, for ackermann_mux.
    ackermann_topic: "stop_drive"
    # ackermann: the std_msgs/Bool lock.
    ackermann_lock_topic: "stop_lock"
    # ackermann: nav_msgs/Odometry with the speed.
    ackermann_odometry_topic: "/odom"
    # ackermann: the wheelbase, which turns the curve into a steering angle. Required. [from 0 up
    # to 20]
    ackermann_wheelbase_m: 0.0
    # Time for the driver to cancel before braking. [from 3.2 up to 60]
    warning_s: 5.0
    # The driver's own button brakes at once.
    driver_button_skips_warning: true
    # Longest silence of an episode after a cancel. [from 1 up to 300]
    mute_s: 30.0
    # Braking preset. [bus, truck, car]
    vehicle: "truck"
    # Replaces the preset's deceleration; 0 keeps it. [from 0 up to 4]
    deceleration_mps2: 0.0
    # Replaces the preset's jerk limit; 0 keeps it. [from 0 up to 5]
    jerk_mps3: 0.0
    # Ask, warn and stop when the controls show that nobody steers, whatever the pulse.
    stop_for_stillness: true
    # Time with no steering before a check. [from 7 up to 600]
    still_s: 15.0
    # The same while the alert is not normal. A doubt that arises after it warns at once. [from 7
    # up to 600]
    limp_s: 8.0
    # Replaces still_s where the controls have no speed; 0 never asks then. [from 0 up to 600]
    still_without_speed_s: 22.0
    # Time to answer a check by steering. [from 3 up to 60]
    check_s: 4.0
    # The same where the wheel cannot answer. [from 3 up to 60]
    check_by_button_s: 8.0
    # Longest silence of a doubt after an answer. [from 10 up to 3600]
    check_quiet_s: 300.0
    # Three corrections or pedal strokes in quick succession end the braking.
    driver_overrides_stop: false
    # Folder of the saved state and the event record. Empty: one in the state folder.
    state_directory: ""
    # Largest size of the event record. [from 1 up to 10000]
    record_mb: 32.0
    # Multiple of real time, for simulations and replays. [from 0.01 up to 10000]
    time_scale: 1.0

/**/controls_monitor:
  ros__parameters:
    # Where the controls come from. [topic, joint_state, autoware, can]
    source: "topic"
    # joint_state: the sensor_msgs/JointState topic.
    joint_topic: "/joint_states"
    # joint_state: the joint that steers.
    joint: "steering_wheel_joint"
    # joint_state: turn of the steering wheel per turn of that joint. [from 0.01 up to 100]
    joint_ratio: 1.0
    # joint_state: nav_msgs/Odometry with the speed.
    odometry_topic: "/odom"
    # joint_state: std_msgs/Bool, true while the vehicle steers. Empty: it never does.
    lane_keeping_topic: ""
    # autoware: turn of the steering wheel per turn of the tyres. [from 1 up to 100]
    autoware_ratio: 15.0
    # can: python-can's interface, or ros2_socketcan.
    can_interface: "socketcan"
    # can: the channel of that interface.
    can_channel: "can0"
    # can: bits a second. SocketCAN takes it from the link instead. [from 10000 up to 1000000]
    can_bitrate: 500000
    # can: the vehicle's DBC file.
    can_dbc: ""
    # can: the steering wheel's angle, as Signal or Message.Signal.
    can_steering: ""
    # can: the vehicle's speed. Empty: there is none.
    can_speed: ""
    # can: the driver's torque on the wheel. Empty: there is none.
    can_torque: ""
    # can: the accelerator pedal. Empty: there is none.
    can_accelerator: ""
    # can: the brake pedal or its switch. Empty: there is none.
    can_brake: ""
    # can: the state of lane keeping. Empty: there is none.
    can_lane_keeping: ""
    # can: its values while the vehicle steers, such as 2,3. Empty: all but 0.
    can_lane_keeping_on: ""
    # Multiple of real time, for simulations and replays. [from 0.01 up to 10000]
    time_scale: 1.0

/**/simulated_vehicle:
  ros__parameters:
    # Cruising speed. [from 0 up to 250]
    speed_kmh: 60.0
    # Time constant of the brakes. [from 0.01 up to 2]
    brake_lag_s: 0.3
    # Be a J1939 truck on this virtual CAN channel, and ignore `response`. Empty: no truck.
    j1939_channel: ""
    # The python-can interface of that channel.
    j1939_interface: "socketcan"
    # Multiple of real time, for simulations and replays. [from 0.01 up to 10000]
    time_scale: 1.0

/**/vascular_monitor:
  ros__parameters:
    # ONNX file of the classifier. Empty: the shipped, simulated one.
    model: ""
    # matched: one filter for pressure and plethysmogram. paper: the 2006 paper's. [matched,
    # paper]
    filters: "matched"
    # Shortest delay of the plethysmogram behind the pressure. [from -2 up to 2]
    min_delay_s: -0.5
    # Longest such delay. Give both one value where it is known. [from -2 up to 2]
    max_delay_s: 1.2
    # R² under which the last state is held. [from 0 up to 1]
    min_r2: 0.9
    # The first ten good beats from this time are the baseline. -1: only on request. [from -1]
    baseline_from_s: 0.0
    # Share of each fall of pressure that the time constant is fitted to. [from 0.1 up to 1]
    analysed_length: 1.0
    # Host of the TCP stream of sample blocks.
    tcp_host: "127.0.0.1"
    # Port of that stream. 0: read the topic waveforms. [from 0 up to 65535]
    tcp_port: 0

/**/dashboard:
  ros__parameters:
    # Address to listen on. Any but loopback needs a token.
    host: "127.0.0.1"
    # Port to listen on. 0: any free one. [from 0 up to 65535]
    port: 8750
    # Secret that every request must carry, as in /?token=SECRET.
    token: ""
    # Language until the driver picks one. auto: the browser's. [auto, en, ja]
    language: "auto"

/**/recorder:
  ros__parameters:
    # Folder of the new bag. If it is taken, PATH-2 is used, and so on.
    path: ""
    # Time between writes: what a power loss can cost. [from 0.1 up to 60]
    sync_s: 1.0
    # Length of each file of the bag. [from 1 up to 86400]
    split_s: 1800.0

/**/notifier:
  ros__parameters:
    # Where to post. Secret; also from DRIVER_VITALS_NOTIFIER_URL.
    url: ""
    # Bearer token. Secret; also from DRIVER_VITALS_NOTIFIER_TOKEN.
    token: ""
    # Names this vehicle in each event. Empty: the computer's name.
    vehicle_id: ""
    # sensor_msgs/NavSatFix with the vehicle's position.
    fix_topic: "/fix"
    # Mark events as drills. Without it, a replay posts nothing.
    drill: false
    # Longest wait for one answer of the server. [from 0.1 up to 120]
    timeout_s: 10.0
    # Folder of undelivered events. Empty: the state folder.
    outbox_directory: ""
