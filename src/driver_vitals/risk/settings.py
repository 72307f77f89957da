"""The limits of the alert that a user may change."""

from dataclasses import dataclass

from driver_vitals.core.profiles import ProfileSettings
from driver_vitals.core.settings import setting


@dataclass(frozen=True)
class RiskSettings(ProfileSettings):
    """The alert's limits, the driver's profile and the user's own rules.

    Examples
    --------
    >>> chain = dv.Chain(risk=dv.RiskSettings(pulse_lost_s=6.0))
    """

    model: str = setting("", "Path of the forecast's ONNX model. Empty: the shipped one.")
    pulse_lost_s: float = setting(4.75, "Silence that counts as a lost pulse.", 3.0, 30.0)
    very_fast_bpm: float = setting(
        200.0, "A regular rate that is dangerous however slowly it was reached.", 150.0, 300.0
    )
    very_slow_bpm: float = setting(33.0, "A rate under this is dangerous.", 20.0, 40.0)
    collapsed_strength: float = setting(
        0.74, "A pulse that falls at once to this share of its size is collapsing.", 0.1, 0.8
    )
    sustained_s: float = setting(
        9.0, "How long an extreme rate or a collapsed pulse must last.", 5.0, 30.0
    )
    extra_rules: str = setting(
        "",
        "Rules of your own, apart by commas: entry points of driver_vitals.rules, or module:Class.",
    )
