# Consecutive samples of one stream: the seat signal, or reference waveforms.
# A forward jump of first_sample is a gap. A step back, or another rate or set of channels,
# starts a new stream.

std_msgs/Header header  # stamp of the first sample
string[] channels  # left, right, lumbar, imu; or ecg, ecg2, ecg3, pleth, pleth2, abp
float64 rate_hz
uint64 first_sample  # running count; lost samples advance it
float64[] samples  # sample after sample, one value a channel, in any unit; NaN where missing
