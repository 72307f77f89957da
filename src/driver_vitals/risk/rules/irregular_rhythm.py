"""A rhythm that is odd but no emergency."""

from math import inf, nan

from driver_vitals.biosignals.events import Beat
from driver_vitals.risk.events import Cause, Condition, Level
from driver_vitals.risk.findings import Finding
from driver_vitals.risk.limits import (
    ARTEFACT_SHARE,
    IRREGULAR_BEATS,
    IRREGULAR_SHARE,
    REFRACTORY_S,
    REGULAR_SHARE,
    UNEVEN_STEP,
    WIDEST_JUMP,
)
from driver_vitals.risk.observation import Observation
from driver_vitals.risk.rules.interface import Rule
from driver_vitals.risk.settings import RiskSettings

_STALE_S = 4.0


class IrregularRhythm(Rule):
    """Most intervals differ clearly from the one before, as in atrial fibrillation."""

    _FINDING = Finding(
        Level.CAUTION, Cause.ODD_RHYTHM, "the beats come at irregular intervals", Condition.UNKNOWN
    )

    def __init__(self, settings: RiskSettings | None = None) -> None:
        super().__init__(settings)
        self._share = self._artefacts = 0.0
        self._interval_s, self._time_s = nan, -inf
        self.finding: Finding | None = None

    def process(self, seen: Observation) -> Finding | None:
        for beat in seen.sure_beats:
            if beat.interval_s > 0:
                self.add(beat)
        return self.finding

    def add(self, beat: Beat) -> None:
        if beat.time_s - self._time_s < _STALE_S:
            shorter_s, longer_s = sorted((beat.interval_s, self._interval_s))
            is_artefact = shorter_s < REFRACTORY_S or longer_s > WIDEST_JUMP * shorter_s
            self._artefacts += (is_artefact - self._artefacts) / IRREGULAR_BEATS
            uneven = longer_s - shorter_s > UNEVEN_STEP * self._interval_s and not is_artefact
            self._share += (uneven - self._share) / IRREGULAR_BEATS
            limit = REGULAR_SHARE if self.finding else IRREGULAR_SHARE
            is_credible = self.finding is not None or self._artefacts < ARTEFACT_SHARE
            self.finding = self._FINDING if is_credible and self._share > limit else None
        self._interval_s, self._time_s = beat.interval_s, beat.time_s
