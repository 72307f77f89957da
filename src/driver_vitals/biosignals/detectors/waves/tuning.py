"""What differs between following an ECG and following a pulse wave."""

from typing import NamedTuple


class Tuning(NamedTuple):
    """Sizes are shares of a beat's height in the detector's feature."""

    reach_s: float  # a beat is the highest peak within this on both sides
    shape_s: tuple[float, float]  # its shape spans this much before and after the peak
    echo_s: float  # a T wave or a dicrotic wave comes within this of its beat
    echo_size: float  # and is smaller than this
    least_size: float  # of the recent beats; a lower peak is no beat
    alike: float  # the correlation from which two beats have one shape
    size_ratio: float  # and the factor within which they have one size
    clear: float  # a sure beat stands this many times above the background
    quiet_size: float  # of the learned beat; while the feature stays under it, there is silence


# A P wave reaches about a tenth of the QRS complex in its band, and goes on in a heart block.
ECG = Tuning(0.17, (0.20, 0.15), 0.40, 0.6, 0.4, 0.88, 1.6, 2.5, 0.22)
# Any smooth bump resembles a pulse wave, so the likeness must be closer. Sizes vary with filling.
PULSE_WAVE = Tuning(0.20, (0.30, 0.28), 0.45, 0.55, 0.3, 0.92, 1.8, 0.0, 0.15)
