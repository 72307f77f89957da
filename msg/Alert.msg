# The decision at one tick, with its evidence. Sent every tick as a heartbeat.
# NaN means unknown. time_s counts from the stream's start.

uint8 LEVEL_UNAVAILABLE=0
uint8 LEVEL_NORMAL=1
uint8 LEVEL_CAUTION=2
uint8 LEVEL_DANGER=3

uint8 CAUSE_NONE=0
uint8 CAUSE_WARMING_UP=1
uint8 CAUSE_SIGNAL_LOST=2
uint8 CAUSE_NO_CONTACT=3
uint8 CAUSE_TOO_MUCH_VIBRATION=4
uint8 CAUSE_MOVEMENT=5
uint8 CAUSE_NO_PULSE_FOUND=6
uint8 CAUSE_SEAT_EMPTY=7
uint8 CAUSE_SENSOR_FAULT=8
uint8 CAUSE_FOREIGN_RHYTHM=9
uint8 CAUSE_PREDICTED_DETERIORATION=20
uint8 CAUSE_SUDDEN_TREND=21
uint8 CAUSE_ODD_RHYTHM=22
uint8 CAUSE_UNUSUAL_FOR_DRIVER=23
uint8 CAUSE_SHOCK_STATE=24
uint8 CAUSE_DROWSINESS=25
uint8 CAUSE_OVER_BREATHING=26
uint8 CAUSE_BREATHING_PAUSE=27
uint8 CAUSE_RATE_SURGE=28
uint8 CAUSE_PRESSURE_SURGE=29
uint8 CAUSE_PULSE_FADING=30
uint8 CAUSE_NO_PULSE_AFTER_MOVEMENT=31
uint8 CAUSE_FAINT_NEAR=32
uint8 CAUSE_PULSE_IN_DOUBT=33
uint8 CAUSE_PULSE_LOST=40
uint8 CAUSE_VERY_FAST_RATE=41
uint8 CAUSE_VERY_SLOW_RATE=42
uint8 CAUSE_PULSE_COLLAPSING=43
uint8 CAUSE_FIBRILLATION=44

uint8 CONDITION_NONE=0
uint8 CONDITION_UNKNOWN=1
uint8 CONDITION_ACUTE_HEART_FAILURE=2
uint8 CONDITION_VENTRICULAR_TACHYCARDIA=3
uint8 CONDITION_VENTRICULAR_FIBRILLATION=4
uint8 CONDITION_BRADYCARDIA=5
uint8 CONDITION_HYPOTENSION=6

std_msgs/Header header
float64 time_s  # when it was decided
uint8 level
uint8 cause
uint8 condition
uint32 episode  # rises by one each time DANGER begins
float64 since_last_beat_s
float64 heart_rate_bpm
float64 pulse_strength  # relative to the driver's baseline
float64 noise_level  # relative to the learned pulse
bool pulse_visible
string evidence  # the reason in words
