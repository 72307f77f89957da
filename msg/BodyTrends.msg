# Means and slopes of each microphone's beat over the last 180 s, in input units, every 18 s.
# The chest is the channel left, and the abdomen the channel lumbar.
# NaN means unknown. time_s counts from the stream's start.

std_msgs/Header header
float64 time_s  # end of the window
float64 chest_peak_mean
float64 chest_peak_slope_per_s
float64 chest_trough_mean
float64 chest_trough_slope_per_s
float64 abdomen_peak_mean
float64 abdomen_peak_slope_per_s
float64 abdomen_trough_mean
float64 abdomen_trough_slope_per_s
