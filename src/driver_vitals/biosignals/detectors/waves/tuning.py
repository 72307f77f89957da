"""What differs between following an ECG and following a pulse wave."""

from typing import NamedTuple


class Tuning(NamedTuple):
    """Sizes are shares of a beat's height in the detector's feature."""

    reach_s: float  # a beat is the highest peak within this on both sides
    shape_s: tuple[float, float]  # its shape spans this much before and after the peak
    refractory_s: float  # within this of a beat, only the same shape is another beat
    echo_s: float  # a T wave or a dicrotic wave comes within this of its beat
    echo_size: float  # and is smaller than this
    least_size: float  # of the recent beats; a lower peak is no beat
    alike: float  # the correlation from which two beats have one shape
    size_ratio: float  # and the factor within which they have one size
    clear: float  # a sure beat stands this many times above the background
    smooth: float  # and this many times above the jitter from sample to sample
    quiet_size: float  # of the learned beat; while the feature stays under it, there is silence


# A P wave reaches about a tenth of the QRS complex in its band, and goes on in a heart block.
ECG = Tuning(
    reach_s=0.17,
    shape_s=(0.20, 0.15),
    refractory_s=0.32,
    echo_s=0.40,
    echo_size=0.6,
    least_size=0.4,
    alike=0.88,
    size_ratio=1.6,
    clear=2.5,
    smooth=0.0,
    quiet_size=0.22,
)
# Any smooth bump resembles a pulse wave, so the likeness must be closer. Sizes vary with filling.
# A probe that is off may dither in a pattern that repeats like a pulse, but is far rougher.
PULSE_WAVE = Tuning(
    reach_s=0.20,
    shape_s=(0.30, 0.28),
    refractory_s=0.32,
    echo_s=0.45,
    echo_size=0.55,
    least_size=0.3,
    alike=0.92,
    size_ratio=1.8,
    clear=0.0,
    smooth=2.0,
    quiet_size=0.15,
)
