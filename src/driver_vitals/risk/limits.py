"""The limits of the alert, each with its unit and its reason. Users set those in `settings`.

A strength or a level is a share of the driver's learned pulse.
"""

# What the rules share
DOUBTFUL_QUALITY = 0.5  # a beat's quality, 0 to 1; under this it is as likely noise
FULL_STRENGTH = 0.87  # a beat of this share of its size before is not weak
JOLT_LEVEL = 3.0  # anything this far above the pulse may have shifted the body
LOOSENED = 0.8  # of the usual breathing: the back rests less firmly on the sensor
LOOSE_BEATS = 3  # weak ones with such breathing; fewer are one shallow breath
FAST_BPM, SLOW_BPM = 140.0, 40.0  # beyond these a lasting rate is odd in a seated adult
