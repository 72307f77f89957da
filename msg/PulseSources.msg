# Every pulse source at one tick. It goes with that tick's Vitals, unless the seat is alone.
# NaN means unknown. time_s counts from the stream's start.

std_msgs/Header header
float64 time_s
PulseSource[] sources
string best  # the source of the heart rate and its variability
float64 arrival_time_s  # from the R peak to the pulse; the median of the last beats
string arrival_source  # the source of that pulse
