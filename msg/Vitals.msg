# All that is known at one tick, so that later stages need one input and see one order.
# NaN means unknown. time_s counts from the stream's start.

std_msgs/Header header
float64 time_s  # a step back means a new stream
SignalQuality signal
Beat[] beats  # found since the previous tick
PulseWave wave  # since the previous tick
float64 heart_rate_bpm
float64 breathing_rate_per_min
Variability variability  # the latest
Trend trend  # the latest
