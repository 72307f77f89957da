# Whether somebody is driving. Sent four times a second as a heartbeat.
# NaN means unknown. time_s is on the clock of the controls.

uint8 ACTIVITY_UNKNOWN=0
uint8 ACTIVITY_DRIVING=1
uint8 ACTIVITY_NOT_DRIVING=2

uint8 REASON_NONE=0
uint8 REASON_STARTING=1
uint8 REASON_STALE=2
uint8 REASON_FROZEN=3
uint8 REASON_AT_REST=4
uint8 REASON_LANE_KEEPING=5
uint8 REASON_NO_SPEED=6
uint8 REASON_STILL=10
uint8 REASON_JERKING=11

std_msgs/Header header
float64 time_s
uint8 activity
uint8 reason
float64 idle_s  # for which steering was needed, and no correction came
uint32 corrections  # purposeful ones so far
float64 correction_deg  # the size of the latest
uint32 pedal_strokes  # deliberate presses and releases so far
float64 steering_deg
float64 speed_mps
