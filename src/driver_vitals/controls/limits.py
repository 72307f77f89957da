"""The thresholds of the controls stage. docs/validation/controls.md measures their margins."""

# Time
RATE_HZ = 20  # samples are averaged or held to this rate; corrections lie below 1.5 Hz
STEPS_A_REPORT = 5  # one report for each tick of the alerts
STALE_S = 1.0  # a longer gap could hide a whole correction
FORGOTTEN_S = 5.0  # after a longer gap, the stillness before it says nothing
FROZEN_S = 4.0  # by hand, an angle repeats for about a second; speed and torque for less

# The wheel
SMOOTHING_STEPS = 9  # averaging twice over 0.45 s leaves half of 1 Hz and 1 % of 2 Hz
SHAKING_STEPS = 30  # 1.5 s holds a whole cycle of the slowest clonic jerks
CORRECTION_DEG = 0.5  # the smallest gap in use for steering reversal rates; sensors resolve 0.1
CORRECTION_S = 2.0  # a wheel that takes longer over that gap is drifting
OVER_SHAKING = 4.0  # times the shaking's RMS, which its own peak-to-peak leakage stays under
JERKING_DEG = 1.5  # RMS of the shaking; by hand, only a sharp turn reaches it, and briefly
SWEEP_OVER_SHAKING = 5.0  # such a turn travels this many times its shaking; a fit does not
JERKING_S = 1.5  # of such shaking make a fit, which is over after as long a calm
PUSH_NM = 2.5  # against lane keeping; more than its own reaction on the torque sensor
WORKING_NM = 2.0  # a torque that swings this far must move the wheel

# Doubt
SUSPECT_S = 8.0  # after this long a lone movement may be a body falling, so it must be undone
UNDONE_S = 4.0
DRIVING_S = 7.0  # somebody drives for this long after a correction: the longest real pause

# The vehicle
AT_REST_MPS = 1.0
CREEPING_MPS = 4.0  # slower than this, as in a queue, steering is needed less often in proportion
# With no speed, the wheel must tell: on the move its angle never repeats for this long.
RESTING_S = 2.0
LONGEST_REST_S = 180.0  # longer than a red light, so the sensor may be frozen

# Pedals, as shares of their travel
RELEASED, PRESSED = 0.03, 0.15
SHORTEST_STROKE_S = 0.4  # a clonic kick is shorter
LONGEST_STROKE_S = 4.0  # a foot that lay there longer may merely have slid off
