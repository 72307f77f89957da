"""What risk inference asks of a rule."""

from enum import Enum, auto
from typing import ClassVar

from driver_vitals.risk.findings import Finding
from driver_vitals.risk.observation import Observation
from driver_vitals.risk.settings import RiskSettings


class Basis(Enum):
    """What a rule's finding rests on. That decides whether it stands while the signal is poor."""

    BEATS = auto()  # the present beats; void while they may not be the driver's
    ABSENCE = auto()  # beats that fail to come; shown in place of "unavailable"
    HISTORY = auto()  # the last minutes
    OTHER_INSTRUMENT = auto()  # shown in place of "unavailable", unless the sensor is broken


class Rule:
    """One reason for a caution or for DANGER. A new instance is made for each stream.

    Parameters
    ----------
    settings : RiskSettings, optional
        Kept as `self.settings`.

    Examples
    --------
    >>> class Racing(dv.Rule):
    ...     def process(self, seen):
    ...         if seen.vitals.heart_rate_bpm > 130:
    ...             return dv.Finding(dv.Level.CAUTION, dv.Cause.RATE_SURGE, "over 130 bpm")
    >>> vitals = dv.Vitals(60.0, dv.SignalQuality(), heart_rate_bpm=140.0)
    >>> Racing().process(dv.Observation(vitals, step_s=0.25)).evidence
    'over 130 bpm'
    """

    BASIS: ClassVar[Basis] = Basis.BEATS

    def __init__(self, settings: RiskSettings | None = None) -> None:
        self.settings = settings or RiskSettings()

    def process(self, seen: Observation) -> Finding | None:
        """Take one tick. Return a finding for as long as it holds."""
        raise NotImplementedError
