# A block of the continuous pressure, sent only while the estimate is valid.
# NaN means unknown. time_s counts from the stream's start.

std_msgs/Header header
float64 time_s  # of the first sample
float64 rate_hz
float64[] pressure_mmhg
