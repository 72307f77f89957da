"""The vibration detector's tuning, each value with its unit and its reason.

An LLR is a natural log-likelihood ratio, and a cost is an LLR that is taken away. Odds and
likenesses are LLRs for "this is the heart". A size is a share of the learned pulse. The values were
chosen on the public records that are not held out; `filter_bank` holds the design of the bands.
"""

from driver_vitals.biosignals.resampling import RATE_HZ


def _samples(duration_s: float) -> int:
    return round(duration_s * RATE_HZ)


# Cancelling the road
CANCELLER_MEMORY_S = 20.0  # long enough to fit 96 taps, short enough to follow a change of road
RIDGE = 1e-5  # share of each input's power; keeps the fit solvable
PULSE_PENALTY = 0.5  # on the gain where the pulse is strong, in pulses; or it would be cancelled
BODY_PENALTY = 0.5  # factor on that for the second body channel, which the first can spare
CAUTIONS = (0.1, 0.3, 0.3)  # the same on all that is left, round by round, for an unknown pulse
SPECTRUM_BEATS = 60  # over which the pulse's spectrum is averaged

# Removing engine orders and hum
MOST_TONES = 8  # in a channel; an idling bus has six lines that matter
LOWEST_TONE_HZ = 9  # below this, the chest itself rings from one beat to the next
TONE_START_RATIO, TONE_END_RATIO = 6.0, 2.0  # of power over the floor beside the line
TONE_SPECTRUM_RATE = 0.4  # a half second's weight in the spectrum; one alone shows false lines
NOTCH_HZ, NOTCH_SHARE = 1.0, 0.05  # width, and its growth with pitch, since high orders drift more
TONES_APART_HZ = 2.0  # closer lines are one

# When to search
FIRST_SEARCH_S, RETRY_S = 4.0, 0.75  # three beats at 45 bpm; then often, as the start is awaited
START_S, EARLY_S = 5.0, 10.0  # until these, searches come every RETRY_S and every second
SEARCH_STEP_S = (2.0, 15.0)  # between fruitless searches: at first, and at last on an empty seat
EAGER_S, SEARCH_STEP_SHARE = 25.0, 0.25  # so long after a movement, the step grows at this rate
NEWS_S = 60.0  # a movement within this time of another is no sign that somebody has sat down
POSTPONED_S = 8.0  # at most, by movements; a rough road may read as one after another
SPANS_S = (18.0, 10.0, 18.0, 5.5)  # long for a faint pulse, short for one that has just come
REVIEW_SPANS_S = (10.0, 5.0)  # the same while a pulse is followed
FIRST_REVIEW_S, LAST_REVIEW_S, REVIEW_GROWTH = 4.0, 900.0, 5.0  # all being well, ever more seldom
PATIENCE_S, PATIENCE_GROWTH, MOST_PATIENCE_S = 2.0, 1.3, 60.0  # likewise, while beats are odd
MOST_PATIENCE_LOST_S = 4.0  # and while none come, or a foreign rhythm could take their place
SILENCE_CHECKS_S = (3.9, 6.0, 9.0)  # a silence is searched at these; the first precedes DANGER
TROUBLED, CALM = 0.45, 0.02  # shares of odd beats that call for a search, and that end the trouble
TONE_RUN_UP = _samples(1.5)  # lines are followed for this long before a stretch that is searched

# How much a search must show, as LLRs. In 2,900 searches of road alone the highest merit was 39,
# and 32 over the longest span; none over 20 was also like a heart.
FIRST_MERIT, LATER_MERIT, LONG_SPAN_MERIT, RELOCK_MERIT = 25.0, 42.0, 37.0, 45.0
LEAST_LOCK_MERIT = 20.0  # however like a heart the rhythm is
LIKENESS_WEIGHT, MOST_CREDITED = 4.0, 4.0  # merit for each unit of likeness, up to this many
FIRST_TRUST = 0.8  # share of its evidence that the first find must keep as merit
PRESENT_MERIT = 15.0  # the followed rhythm is still there
LEAST_MERIT, REAL_MERIT = 12.0, 22.0  # a rhythm in a silence may be real; it surely is
BETTER_RATIO, BETTER_LLR = 1.15, 10.0  # by which another view of the followed rhythm must outdo it
DISPROOF_LLR = -10.0  # the followed beats are no rhythm at all

# Searching a stretch
WHITENING_ORDER = _samples(0.18)  # under the shortest beat interval, so that no beat is predicted
WHITENING_FLOOR = 1e-4  # share of the power; keeps empty bands from being raised without bound
LEVEL_FRAMES = 75  # 1.5 s, over which each band's level is taken: a beat or two
MASKED_RATIO = 2.5  # of power over a band's median, in the cells that a known rhythm fills
PERIODS_S = (0.3, 0.45, 0.7, 1.0, 1.6)  # first guesses, which cover 30 to 240 bpm
KEPT_GUESSES, KEPT_BY_ROUND = 2, (8, 4, 2)  # sequences for each period; then over all
HOPELESS_BY_ROUND = (-10.0, -3.0, 3.0)  # merits under which 1 real rhythm in 100 still emerges
SEEDS = 2  # loud moments that serve as first templates; one may be a bump
SEED_SHARE = 0.12  # of a cell, at most: the wide bands seldom repeat wave for wave
GUESS_GAIN = 2.7  # LLR that a first guess grants for each standard deviation
GUESS_COST, SCAN_BONUS, BEAT_COST = 1.5, 2.2, 1.0  # LLRs a beat, which balance missed and false
CHANGE_DOUBT, LIMP_DOUBT = 0.2, 0.8  # merit lost per unit of change in interval; if one is short
SCATTER_DOUBT, ALTERNATION_DOUBT = 0.5, 1.0  # and for uneven sizes; for two shapes in turn
LEAST_VARIANCE = 0.25  # of the steady noise; quiet parts and pauses are trusted no further
FIRST_SOUND_SHARE, VALLEY_SHARE = 0.3, 0.5  # of loudness: an earlier hump is the first sound
HIGH_SHARE = 0.4  # of a second heart sound lies in the high bands
PLAIN_SYSTOLE_SHARE, SYSTOLE_SHARE = 0.4, 0.48  # of the period: usually, and at most
INTERVAL_SPAN = 1.7  # a sequence's intervals lie within this factor of its period
CHANGE_COST, DEAREST_CHANGE = 12.0, 3.5  # per unit of change in interval; capped for ectopic beats
BREAK_COST = 6.0  # of a stretch in which nothing fits

# The template
SHAPE_MEMORY_BEATS = 40  # follows a change of posture within a minute
SIZE_MEMORY_S = 120.0  # slower, so that a pulse that shrinks shows as weak
FIRST_SIZES = 10  # the size found at first counts as this many beats
SURE_PROBABILITY = 0.8  # of a beat that the template learns from
SMALLEST_LEARNED = 0.25  # size; below it, a template could slide into the noise
OUTLIER_POWER = 3.0  # times a cell's expected power; beyond it, a sound has fallen on the beat
ESTIMATE_DOUBT = 1.5  # squared standard errors that a part of the template must exceed to count
UNSTEADINESS = 0.15  # relative variance of the noise's power, or a road's bursts would be learned
SCATTER, DRIFT = 0.02, 0.08  # least variance, as shares of a cell's power and of its neighbours'
BEAT_MISFIT = 0.008  # share of the peak power that is noise, as only four sizes are tried
CEILING = 10.0  # times the peak power; no beat accounts for more
COHERENT, INCOHERENT = 0.25, 0.65  # shares of unrepeated power: size by projection; by loudness
TRUSTED = 0.1  # a band counts no more for having less noise than this share of the pulse

# Bursts of other sounds
STEEPEST_RISE = 1.6  # in log power; a louder moment raises a band's steady noise no further
BURST_POWER = 6.0  # times the expected power, which steady noise exceeds once in 400
BURST_MISFIT = 0.02  # share of the peak power that a beat may put anywhere
BURST_RATE = 0.1  # a tick's weight, so that a new sound is known within 3 s
BURST_SHARING = 0.5  # of the mean over all bands: a burst in one makes others likely
LEAST_BURSTS = 0.002  # density in a quiet cabin; caps one cell's LLR at 6

# Tracking
STOP_PROBABILITY = 0.005  # that a beat is the last
ODD_SHARE, REPEAT_SHARE = 0.03, 0.04  # of intervals: ectopic ones; like the latest, not the usual
LEAST_SPREAD, SPREAD_RATE = 0.03, 0.1  # of log intervals, as in a steady sinus rhythm; its rate
FOLLOW, ODD_FOLLOW = 0.35, 0.1  # of the way from the usual interval to a new one; to an odd one
LARGEST_SURPRISE = 0.35  # log ratio; one ectopic beat must not widen the spread for long
START_COST, NO_TAIL_COST = 4.0, 4.0  # of a pulse that begins; of a beat with no second sound
# An interval far under the settled one is more often a second heart sound than a beat.
EARLY_ALLOWANCE, EARLY_COST, MOST_EARLY_COST = 0.42, 12.0, 4.0  # log ratio; LLR per unit; LLR
PARTIAL_BEAT_LLR = 3.0  # at most, from the lags that may belong to the next beat
NEGLIGIBLE_LLR = 25.0  # paths this far below the best are dropped
EARLIEST, DEADLINE = _samples(0.26), _samples(0.33)  # after a beat: it may be, and is, decided
CERTAIN, LIKELY = 0.999, 0.45  # probabilities that accept a beat before the deadline, and at it
LONE_LLR, LEAST_BEAT_LLR = 20.0, -3.0  # a beat needs outside a rhythm, as a jolt may pass; inside
MOST_BEAT_LLR = 35.0  # on a clean signal the model's own errors are the limit

# Trust in the pulse that is followed
DECIDED = _samples(0.45)  # after a beat, it has been published
PROVEN_BEATS, PROVING = 5, _samples(6.0)  # sure beats, and the time, that show no accident
PROBATION = _samples(8.0)  # an unproven pulse is forgotten after this long a silence
UNSETTLED, SETTLING_BEATS = _samples(15.0), 3  # after a movement the size is unknown, or till these
FAINTEST = 0.2  # size; a smaller find is more likely noise than the pulse
CLEAR_LLR = 8.0  # one beat must be worth this to count as visible
QUIET, QUIET_AFTER_MOVING = 0.7, 0.25  # sizes under which a silence holds no pulse
SAME_PLACE = _samples(0.03)  # two marks are of one beat
AGREED, RELATED = 0.8, 0.6  # shares of beats in common: the same view of a rhythm; the same rhythm
IN_STEP_SHARE, LONGEST_ECHO = 0.7, _samples(0.7)  # one sequence is a part or an echo of another

# Showing that the pulse is absent
ENVELOPE_BEATS, FEWEST_ENVELOPE_BEATS = 32, 10  # the latest sure beats
ENVELOPE_RANK = 0.35  # quantile of their power; a sound would have to fall on most of them
DEEPEST_QUIET = 0.03  # share of the envelope; a quieter cell proves no more
ABSENCE_TICKS = 12  # 3 s of the silence are weighed
ABSENT_LLR = -3.0  # a beat; real beats average about -1
REMNANT_SCORE = 4.1  # standard deviations of the learned waveform; road alone gives 3.0 ± 0.4
BELIEVED_QUALITY = 0.5  # a beat under this, which the rules doubt, does not end a silence
BEFORE_SILENCE = _samples(8.0)  # a silence is set against the beats of this long before it
CALM_BEFORE_SILENCE = _samples(1.5)  # a later movement leaves the silence to the plainer tests
WEIGHED_SILENCE = (_samples(2.4), _samples(11.0))  # beyond any interval; while those beats are kept
WEIGHING_STEP = _samples(0.5)
STEADY_TICKS = 60  # 15 s, over which the share of time with beats is taken
ENDED_LLR, HIDDEN_LLR = 0.6, 0.3  # the network shows the pulse gone; it overrules the other tests
ENDED_LEVEL = 0.15  # the size then published, which every rule takes for none
EMPTY_LEVEL = 0.3  # size; it overrules no silence in which all that is heard is under this
SHOWN_GONE = _samples(4.5)  # nor one that was empty this far in, since the cabin may grow louder

# Which rhythm is the heart
SURE_LIKENESS, UNSURE_LIKENESS = 2.0, 1.0  # no other rhythm is sought; it is reviewed often
DOUBTFUL_LIKENESS = -2.0  # not believed, if as even as a machine or a likelier one was glimpsed
# A machine's intervals, in seconds, and sizes vary less than this, as measured. A paced heart keeps
# time as well, but breathing changes its size.
MACHINE_LIMITS = (("wander", 0.0022), ("size_step", 0.06))
FOREIGN_LIKENESS = -4.0  # not believed if a heart could hide under it; hearts seldom score so
ROOM_FOR_A_HEART = 0.01  # share of the rhythm's power that the rest must have for that
LIKENESS_MEMORY_BEATS = 30  # one look errs by about 2
FIRST_LOOKS = _samples(30.0)  # for this long after a lock, even a likely heart may hide another
CHANGE_ODDS, RIVAL_ODDS = 1.0, -1.5  # another rhythm is taken up; it forbids calling the pulse lost
FOREIGN_ODDS = -3.0  # a rhythm is foreign, and so are beats that keep step with it
LOUDER_RATIO = 3.0  # of a band's power since the last search: some new sound calls for another
CHANGE_LLR, MOVED_LLR = -2.0, -0.5  # that the pulse changes beyond tracking; after a movement
TEMPO_KEPT, TAKEOVER_LLR = 0.2, 2.0  # log ratio of periods; for a rhythm that so goes on from it
FORGOTTEN = _samples(40.0)  # after this long a silence, as after a movement
NEWCOMER_LLR = -4.0  # against a rhythm that was not always there
FITTING_RATIO, NEW_SHARE = 1.5, 0.25  # it was not, if this share of its power exceeds that ratio
QUIETEST_GROWTH = 1.008  # a second, so that the quietest moment is forgotten in some minutes
LOUDEST_CHANGE, LOUDER_COST = 6.0, 3.0  # power ratio that posture explains; per log ratio beyond
KIN_FLOOR = 0.02  # share of a spectrum's power under which a band is noise
KIN_DISTANCE, KIN_SLOPE, KIN_MOST = 0.6, 8.0, 3.5  # log distance of even odds; LLR a unit; its cap
UNLIKE_KINSHIP = 1.5  # LLR; under it, followed beats that are new to the cabin are suspect
LEFTOVER_KINSHIP = 2.3  # LLR; a weaker rhythm so like the followed one is a part of it
RIVALS = 3  # foreign rhythms that are remembered
RIVAL_TEMPO, IN_TEMPO_LLR, OFF_TEMPO_LLR = 0.1, 2.0, -1.0  # log ratio of periods; within; beyond
FALLEN_FLOOR = 0.06  # share of the power between beats that is left after a loss of gain
# Power on the compensation microphone over that on the body: mean and spread. The LLR is capped,
# since microphones differ in gain.
HEART_ON_MICROPHONE, SOUND_ON_MICROPHONE, MICROPHONE_MOST = (0.05, 0.1), (0.8, 0.35), 3.0
