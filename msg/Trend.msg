# Means and slopes over the last 180 s, renewed every 18 s.
# NaN means unknown. time_s counts from the stream's start.

std_msgs/Header header
float64 time_s  # end of the window
bool valid
float64 peak_mean  # of the pulse wave, in input units
float64 peak_slope_per_s
float64 trough_mean
float64 trough_slope_per_s
float64 heart_rate_slope_bpm_per_s
float64 frequency_slope_hz_per_s  # of the pulse wave's zero crossings
bool sudden_change
