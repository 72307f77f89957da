# The estimate for one beat. Every beat gets one, valid or not.
# NaN means unknown. time_s counts from the stream's start.

uint8 STATUS_UNCALIBRATED=0
uint8 STATUS_VALID=1
uint8 STATUS_POSTURE_CHANGED=2
uint8 STATUS_POOR_SIGNAL=3

std_msgs/Header header
float64 time_s  # the beat's
uint32 beat_index
bool valid
uint8 status
float64 systolic_mmhg
float64 diastolic_mmhg
float64 mean_mmhg
float64 uncertainty_mmhg  # one standard deviation
float64 calibration_age_s
