# One pulse source at one tick. NaN means unknown.

uint8 KIND_SEAT=0
uint8 KIND_ECG=1
uint8 KIND_PPG=2
uint8 KIND_PRESSURE=3
uint8 KIND_STRAP=4

uint8 STATE_SEARCHING=0  # no pulse has been learned yet
uint8 STATE_PULSE=1  # plainly a sound pulse
uint8 STATE_UNCLEAR=2  # motion or noise: it neither shows a pulse nor rules one out
uint8 STATE_OFF=3  # no data, no contact, a flat line or saturation
uint8 STATE_SILENT=4  # a beat would be visible, and none comes
uint8 STATE_TACHYCARDIA=5  # an ECG of fast, wide beats
uint8 STATE_FIBRILLATION=6  # an ECG of fibrillation or flutter
uint8 STATE_FAULT=7  # it shows an arrest that another source refutes

string name  # seat, strap, or the channel's
uint8 kind
uint8 state
float64 state_s  # how long the signal has looked like this
float64 heart_rate_bpm
float64 since_last_beat_s
SignalQuality signal
Beat[] beats  # found since the previous tick
