"""The limits of the alert, each with its unit and its reason. Users set those in `settings`.

A strength or a level is a share of the driver's learned pulse.
"""

# --- What the rules share
DOUBTFUL_QUALITY = 0.5  # a beat's quality, 0 to 1; under this it is as likely noise
FULL_STRENGTH = 0.87  # a beat of this share of its size before is not weak
JOLT_LEVEL = 3.0  # anything this far above the pulse may have shifted the body
LOOSENED = 0.8  # of the usual breathing: the back rests less firmly on the sensor
LOOSE_BEATS = 3  # weak ones with such breathing; fewer are one shallow breath
FAST_BPM, SLOW_BPM = 140.0, 40.0  # beyond these a lasting rate is odd in a seated adult

# --- The lost pulse
UNRETURNED_S = (8.0, 60.0)  # silences after a movement that are doubtful; a healthy pulse is back
VIOLENT_LEVEL, VIOLENT_S = 1.5, 4.0  # a convulsion is louder than the pulse, and lasts
FADING_BEATS, UNFADED_BEATS = 4, 12  # the last beats, and those that they are set against
# The sizes of the last beat, and of the last beats, that show a fading. The first pair is rare in a
# healthy pulse. The second is enough where the slowest content of the signal has shrunk too.
FADED_SHARES, EASED_SHARES = (0.5, 0.65), (0.7, 0.8)
FILLED_SHARE = 0.75  # of the usual interval; a beat that comes sooner is weak for want of filling
PAUSE_S = 3.5  # a shorter silence is no finding at all
# A pulse that the detector merely misses leaves a level of 1 or more. This is half its power.
QUIET_PULSE_LEVEL = 0.7
SILENT_PULSE_LEVEL = 0.2  # this is quiet however shakily the pulse was followed
TRUST_BEATS, TRUST_POWER = 20, 1.5  # the last beats' mean trust, to this power, scales the level
BEAT_DECAY_S = 1.5  # this long after any beat, the level is that beat's and not the silence's
CLEAR_SHARE = 0.45  # of the silence that counts as a lost pulse must have been that quiet
FORGOTTEN_S = 12.0  # quiet fades like this while it is loud, so that lulls do not add up
COUPLED = 0.5  # with less of the usual breathing, the back has left the seat
SETTLING_S = 1.5  # a movement this close to the last beat came first
AFTER_MOVEMENT_S = 12.0  # of quiet after a movement: two breaths show that the back is there
IDLE_AFTER_MOVEMENT_S = 7.0  # the same, for a seated driver who does not steer
LONE_AFTER_S = 2.1  # a beat this long after the last may be a bump, until another follows
LONE_DELAY_S = 0.75  # the time that other beat is given
# A pulse that was not being followed cannot be lost: this share of the last seconds had beats.
FOLLOWED_SHARE, FOLLOWED_S = 0.4, 15.0

# --- The collapsing pulse
FADED_S = 30.0  # a doubt about the size lasts this long; then the new size is the driver's
FADING_SHARE = 0.4  # a slouch, or one resting person in 50, leaves more of the pulse than this
UNUSUAL_SHARE = 0.62  # resting people's pulse falls to 0.74 of its size by itself
MASKING_RISE = 1.6  # of the noise in the beats; an engine that starts doubles it
BEFORE_S = 30.0  # gives the healthy size: several breaths, in one posture
FEWEST_BEFORE, FEWEST_NOW = 18, 6  # beats; what those spans hold at 40 bpm
LEAST_SPREADS = 2.8  # the fall, in standard deviations of the beats before
CLEAR = 4.5  # the healthy amplitude over its noise; under this, a fall cannot be measured
# A detector that has lost its hold reports weak beats too, but unsure ones of all sizes.
SURE_QUALITY, WIDEST_SPREAD = 0.93, 0.25
# Beats that come much sooner are smaller for want of filling, and a halved rate is the
# detector changing its mind about what a beat is.
SAME_RATE = (0.75, 1.35)

# --- The fast rate
# Exercise reaches such rates too, but not within seconds: (rate, factor on the rate before).
LEAPS = ((170.0, 1.7), (150.0, 2.5))
ANY_RHYTHM_BPM = 240.0  # faster than atrial fibrillation is conducted
REGULAR_STEP = 0.05  # median change from one interval to the next, as a share
RACING_STEP = 0.07  # the same after a leap to a very fast rate, where it is a few milliseconds
BEFORE_LEAP_S = 20.0  # the rate before a leap is taken over this long
FAST_COVERAGE = 0.6  # of the window must be fast intervals; a detector drops some weak beats
WEAK_ONSET = 0.7  # strength of the beats that a detector picks out of a tachycardia at first
FEWEST_BEFORE_LEAP = 5  # beats that give a rate

# --- The irregular rhythm
UNEVEN_STEP = 0.12  # change from one interval to the next, as a share; breathing makes less
IRREGULAR_SHARE, REGULAR_SHARE = 0.55, 0.3  # of uneven steps: where the finding starts and ends
# A loose strap counts muscle and cloth as beats, down to its own dead time of 0.25 s, and misses
# true ones. The AV node passes no beat sooner than this, and fibrillation seldom jumps so far.
REFRACTORY_S, WIDEST_JUMP = 0.32, 2.5
ARTEFACT_SHARE = 0.06  # of the intervals; with more, their unevenness is the sensor's
IRREGULAR_BEATS = 60  # over which the share is taken, so that a few ectopic beats are nothing

# --- The back's contact, by the breathing wave
SWING_S = 3.0  # the wave's range over this long is its size; most of a resting breath
USUAL_BEATS, LATEST_BEATS = 40, 10  # the latest are kept out of what is usual
SHALLOW_RANK = 0.1  # the usual swing is a shallow one, so that slow breathing never falls under it
LEAST_PULSES = 5.0  # a swing smaller than this many beats may be the pulse's own

# --- Whether the driver can be judged
START_UP_S = 30.0  # a clear pulse is found in 4 s, and a faint one in about 20 s
# The longer a search, the likelier that what it finds is the road. So a pulse found after the
# start-up, with no movement to explain it, must last as long as the search did, up to this.
PROBATION_S = 60.0
UNHEARD_S = 4.0  # with no beat for longer than a healthy pause, the driver is not being followed
GRACE_S = 3.0  # a pothole or a cough passes within this time
AVAILABLE_AFTER_S = 1.0  # of a usable signal, so that the level does not flicker
# A lost pulse is back when it has gone on this long with no such gap. Stray beats come in twos.
RETURN_S, STRAY_S = 3.5, 2.6

# --- Holding a level
RECOVERY_S = 3.0  # of a healthy pulse end DANGER
RECOVERY_SILENCE_S = 2.5  # shorter than that, so that one stray beat is no recovery
BLIND_HOLD_S = 20.0  # a driver who has collapsed slumps, and the sensor loses them
CAUTION_HOLD_S = 20.0  # long enough to be read while driving
STEERING_DELAY_S = 3.0  # a person stays conscious for 5 to 10 s after the circulation stops

# --- Shock
SHOCK_LASTING_S = 15.0  # single beats are often classed wrongly
SHOCK_STALE_S = 10.0  # with no fresh answer for this long, the bedside signals have gone

# --- A faint that is near
FAINT_NOW_S = 15.0  # more than one of the 10 s waves that rate and pressure have in anyone upright
# The rate's crest: its upper quartile in this span before now.
FAINT_CREST_S, FAINT_CREST_SHARE = 120.0, 0.75
# The size before: its median in this span, this long ago.
FAINT_BEFORE_S, FAINT_BEFORE_AGO_S = 180.0, 60.0
# Usual figures are medians over this; blood may pool for twenty minutes first.
FAINT_USUAL_S = 1500.0
FAINT_FULL_SHARE = 0.8  # the pulse's full size is this quantile of that span
# The crest over the rate before it; a rate that only sinks is recovery from effort.
FAINT_RISEN = 0.95
FAINT_TURNED = 0.86  # of the crest; the 10 s waves alone reach this, but with a growing pulse
# Either the reflex mainly widens the vessels: this share of the size before, and of the usual size.
FAINT_WEAKENED = 0.83
# Or it mainly slows the heart, whose pulse is weak already and gains little from filling longer.
# Rate over crest, times size over full size; 0.76 is the least in controls.
FAINT_LEAST_OUTPUT = 0.6
# Of the full size, the size before, and the usual rate.
FAINT_WEAK, FAINT_UNFILLED, FAINT_SLOW = 0.88, 1.15, 0.9
FAINT_HALVED = 0.55  # of the rate one step earlier: the detector has dropped every other beat
FAINT_RECOVERED_SIZE = 1.2  # times the size at which the finding began
FAINT_HOLD_S = 30.0  # the finding outlasts its evidence, as a faint does

# --- A pause in breathing
# Sleep medicine counts an apnoea from 10 s, but people who are awake hold their breath that long.
APNOEA_PAUSE_S = 18.0
# The wave's range over this long is the depth; it holds half of the slowest breath.
APNOEA_SWING_S = 6.0
APNOEA_STILL_SHARE = 0.2  # of the usual depth
# The usual depth: its median while a rate was found.
APNOEA_USUAL_S, APNOEA_LEAST_USUAL_S = 180.0, 40.0
# Nobody drives on so long without breath: the sensor has stopped showing it.
APNOEA_LONGEST_S = 120.0
# The pulse must go on and keep its size. Otherwise the back has eased off the sensor.
APNOEA_BEATING_S, APNOEA_KEPT_SIZE = 3.0, 0.7

# --- Over-breathing
# Four fifths of this span must be fast; talk is not.
PANTING_LASTING_S, PANTING_LASTING_SHARE = 45.0, 0.2
# The usual rate: its median in this span, this long ago.
PANTING_BEFORE_S, PANTING_BEFORE_AGO_S = 900.0, 90.0
PANTING_FAST_PER_MIN = 26.0  # real drivers in traffic breathe up to about this
PANTING_RISE_FACTOR = 1.4  # over the usual rate, since some people always breathe fast
# This rate needs no rise, for a driver may get in breathless and stay so.
PANTING_ALONE_PER_MIN, PANTING_ALONE_S = 30.0, 240.0
PANTING_ENDED_PER_MIN = 23.0  # under the start, so that the finding does not flicker

# --- A surge of rate
RATE_SURGE_LASTING_S = 30.0  # a fright is over sooner
# The rate before: its median in this span, this long ago.
RATE_SURGE_BEFORE_S, RATE_SURGE_BEFORE_AGO_S = 180.0, 90.0
RATE_SURGE_BPM = 115.0  # hard driving in traffic stays under this
RATE_SURGE_RISE_BPM, RATE_SURGE_RISE_FACTOR = 42.0, 1.5  # both, over the rate before
# Of the rate one step earlier: a detector's doing, or the fast rate rule's case.
RATE_SURGE_DOUBLED = 1.85
RATE_SURGE_ENDED_SHARE = 0.5  # of the rise is left when the finding ends

# --- A surge of pressure
# Three quarters of this span must be high.
PRESSURE_SURGE_LASTING_S, PRESSURE_SURGE_LASTING_SHARE = 30.0, 0.25
# The pressure before: its median in this span, this long ago.
PRESSURE_SURGE_BEFORE_S, PRESSURE_SURGE_BEFORE_AGO_S = 600.0, 60.0
PRESSURE_SURGE_MMHG = 160.0  # where the second grade of hypertension begins
PRESSURE_SURGE_RISE_MMHG = 30.0  # over twice the estimate's standard error on rendered signals
PRESSURE_SURGE_ENDED_SHARE = 0.5  # of the rise is left when the finding ends

# --- The caution for drowsiness
DROWSY_LASTING_S = 120.0  # longer than the index's window, so that one sigh cannot fill it
# Of an index; the heart slows for minutes in anyone who has just sat down.
DROWSY_SETTLING_S = 600.0
DROWSY_AWAKE_INDEX = 0.5  # under this the finding ends

# --- ECG, PPG and straps. Shares are of the setting `pulse_lost_s`.
# A healthy heart pauses for up to 3 s, and monitors call 4 s an asystole.
AGREED_SHARE = 0.7  # two kinds of sensor
TWO_LEADS_SHARE = 0.8  # two ECG leads, which share an electrode and an amplifier
CONTESTED_SHARE = 2.0  # another source is restless, and so the driver may be moving
RESTLESS_LEVEL = 0.6  # of its beats; less is the P waves of a lead whose QRS complex is small
DOUBT_SHARE = 0.85  # a silence that proves nothing is worth a question from here on
LONGEST_DOUBT_S = 60.0  # an unproven silence that lasts longer is the sensor's
TOGETHER_S = 2.5  # two sources that lose the pulse within this have lost it to one cause
# A strap's stray intervals in fibrillation can pass for a rhythm, but only for a few seconds.
ESTABLISHED_S, OUTLIVED_S = 6.0, 3.5  # of a sound rhythm in all, and of it within a silence
STEADY_S = 15.0  # a strap that was sound for this long does not lose its rhythm by habit
# Shorter runs of flutter often end by themselves, and bursts of motion look like them.
FIBRILLATION_S = 5.25
AGREED_FIBRILLATION_S = 4.0  # a mechanical pulse has ended as well
CONTESTED_FIBRILLATION_S = 12.0  # another lead does not show it
TACHYCARDIA_S = 6.0  # of fast, wide beats before the driver is told
RACING_BPM = 170.0  # wide beats at this rate leave too little filling, even with a pulse
PUMPING_BPM = (35.0, 150.0)  # a rhythm outside these rates explains a lost pulse by itself
# Without a circulation, reflexes and then the lack of oxygen change the rate within seconds.
CHANGED_RATE_RATIO, REFLEX_S = 1.35, 20.0
SAME_RATE_RATIO = 1.25  # within this factor, two rates are one
