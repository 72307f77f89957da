# Wall impedance, time constant and vascular state for one beat.
# NaN means unknown. time_s counts from the stream's start.

uint8 STATUS_FITTED=0
uint8 STATUS_MISSING=1
uint8 STATUS_FLAT=2
uint8 STATUS_CLIPPED=3

uint8 TONE_UNKNOWN=0
uint8 TONE_SHOCK=1
uint8 TONE_STABLE=2
uint8 TONE_VASOCONSTRICTED=3
uint8 TONE_VASODILATED=4

std_msgs/Header header
float64 time_s
uint8 status  # of the impedance; tau_s needs sound pressure alone
float64 interval_s  # to the next pulse; NaN for a stretch without pulses
float64 systolic_mmhg
float64 diastolic_mmhg
float64 pleth_amplitude  # peak to trough, in its own unit
float64 stiffness  # mmHg per plethysmogram unit
float64 viscosity  # mmHg s per unit
float64 inertia  # mmHg s^2 per unit
float64 r2
float64 delay_s  # of the plethysmogram behind the pressure
float64 stiffness_ratio  # this and the next four: relative to the baseline
float64 viscosity_ratio
float64 inertia_ratio
float64 pulse_pressure_ratio
float64 pleth_ratio
float64 shock_index  # heart rate in bpm over systolic pressure in mmHg
float64 tau_s
float64 asymptote_mmhg
float64 fall_s  # from the systolic peak to the diastolic trough
uint8 tone
float64 p_shock
float64 p_stable
float64 p_vasoconstricted
float64 p_vasodilated
bool held  # the fit was poor, so the posteriors are an earlier beat's
bool simulated_model  # the classifier was trained on simulated states
float64[] loop_pleth  # the Lissajous figure
float64[] loop_pressure_mmhg
