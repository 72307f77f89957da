# A block of the pulse and breathing waves, in input units.
# NaN means unknown. time_s counts from the stream's start.

std_msgs/Header header
float64 time_s  # of the first sample
float64 rate_hz
float64[] pulse
float64[] breathing  # rises on breathing in
