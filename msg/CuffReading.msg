# A reference measurement that calibrates the estimate.
# NaN means unknown. time_s counts from the stream's start.

std_msgs/Header header
float64 time_s  # stream time from which it applies
float64 systolic_mmhg
float64 diastolic_mmhg
