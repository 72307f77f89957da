# How far the signal can be trusted now, with or without beats.
# NaN means unknown.

uint8 CONTACT_UNKNOWN=0
uint8 CONTACT_PRESENT=1
uint8 CONTACT_ABSENT=2

float64 quality  # 0 to 1
float64 noise_level  # noise relative to the learned pulse
float64 pulse_level  # pulse-like signal in the last seconds, relative to the learned pulse
bool locked  # a pulse has been learned
bool pulse_visible  # a pulse of the learned size would be seen now
bool movement
bool clipping
bool missing  # samples were lost, NaN or flat
uint8 contact  # of the back with the seat
bool beats_only  # a list of beats with no signal behind it
