"""How long each kind of testimony must last. Shares are of the setting `pulse_lost_s`."""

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
SAME_RATE_RATIO = 1.25
