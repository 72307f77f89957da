# One notification of a heart rate strap. NaN means unknown.

uint8 CONTACT_UNKNOWN=0
uint8 CONTACT_PRESENT=1
uint8 CONTACT_ABSENT=2

std_msgs/Header header  # stamp of its arrival
float64 time_s  # when it arrived, from the stream's start; a step back means a new stream
float64[] intervals_s  # between beats: the new ones, oldest first
uint8 contact  # with the skin
float64 heart_rate_bpm  # the strap's own figure, which it holds for a while after a beat
