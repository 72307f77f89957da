# One accepted heartbeat.
# NaN means unknown. time_s counts from the stream's start.

std_msgs/Header header
float64 time_s  # when it happened, not when it was found
uint32 index  # counts the stream's beats from 0
float64 interval_s  # since the previous beat; NaN where beats may have been missed
float64 quality  # 0 to 1; under 0.5 is doubtful
float64 strength  # size relative to the driver's learned pulse
float64 amplitude  # size in input units, on the lumbar channel where there is one
float64 amplitude_noise  # what vibration alone would read as amplitude
