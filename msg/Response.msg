# The responder's state and demands. Sent every tick as a heartbeat.
# NaN means unknown.

uint8 STATE_OFF=0
uint8 STATE_MONITORING=1
uint8 STATE_WARNING=2
uint8 STATE_DECELERATING=3
uint8 STATE_HOLDING=4

uint8 TRIGGER_NONE=0
uint8 TRIGGER_AUTOMATIC=1
uint8 TRIGGER_DRIVER_BUTTON=2
uint8 TRIGGER_PASSENGER_BUTTON=3
uint8 TRIGGER_EXTERNAL_MONITOR=4
uint8 TRIGGER_UNANSWERED_CHECK=5
uint8 TRIGGER_LIMP_WHEEL=6

uint8 FAULT_NONE=0
uint8 FAULT_NO_ALERTS=1
uint8 FAULT_MONITOR_UNAVAILABLE=2
uint8 FAULT_NO_VEHICLE=3
uint8 FAULT_MANUAL_MODE=4
uint8 FAULT_NOT_SLOWING=5
uint8 FAULT_NOT_CONFIRMED=6
uint8 FAULT_NO_PRESSURE=7
uint8 FAULT_STORAGE=8
uint8 FAULT_NO_CONTROLS=9

std_msgs/Header header
uint8 state
uint8 trigger
string cause  # of the last transition
uint8 fault  # shown beside any state; never brakes
string fault_detail  # every present fault in words, the gravest first
float64 countdown_s  # left of the warning
float64 muted_s  # left of the silence after a cancel
float64 deceleration_mps2
float64 speed_mps  # as the vehicle reports it
bool actuating  # false while the demands reach no vehicle
bool advise_break
bool driver_alarm
bool passenger_notice
bool hazard_lamps
bool horn
bool brake_lamps
bool ignore_accelerator
