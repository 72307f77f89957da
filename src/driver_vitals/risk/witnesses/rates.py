"""Extreme rates: each source is judged by the rules for rates, and then against the others."""

from dataclasses import replace
from math import nan

from driver_vitals.biosignals.events import TICK_S, PulseWave, Trend, Variability, Vitals
from driver_vitals.biosignals.sources.events import PulseSource, SourceKind
from driver_vitals.risk.events import Cause, Level
from driver_vitals.risk.findings import Finding
from driver_vitals.risk.limits import SAME_RATE_RATIO
from driver_vitals.risk.observation import Observation
from driver_vitals.risk.rules.fast_rate import FastRate
from driver_vitals.risk.rules.interface import Rule
from driver_vitals.risk.rules.slow_rate import SlowRate
from driver_vitals.risk.settings import RiskSettings
from driver_vitals.risk.witnesses.arrest import doubt
from driver_vitals.risk.witnesses.testimony import Testimony, electrical, named

RATE_RULES = (FastRate, SlowRate)
_NO_WAVE, _NO_VARIABILITY, _NO_TREND = PulseWave(), Variability(), Trend()


class Rates:
    def __init__(self, settings: RiskSettings) -> None:
        self._settings = settings
        self._rules: dict[str, list[Rule]] = {}

    def process(self, heard: Testimony, unwatched: bool) -> list[Finding]:
        findings = []
        for source in heard.sources:
            if source is heard.seat:
                continue
            if source.name not in self._rules:
                self._rules[source.name] = [rule(self._settings) for rule in RATE_RULES]
            seen = _observation(heard.time_s, source, unwatched)
            for rule in self._rules[source.name]:
                if (found := rule.process(seen)) and (found := weigh_rate(found, source, heard)):
                    findings.append(found)
        return findings


def weigh_rate(finding: Finding, source: PulseSource, heard: Testimony) -> Finding | None:
    """A sensor that counts double or half is outvoted by one that plainly shows another rate."""
    others = [other for other in heard.sound if other is not source and other.heart_rate_bpm > 0]
    agreeing = [other for other in others if _same_rate(other, source)]
    if source in heard.faulty or (others and not agreeing):
        # A racing ECG may reach the pulse with every other beat only.
        is_racing = finding.cause is Cause.VERY_FAST_RATE and source.kind is SourceKind.ECG
        if not is_racing or electrical(others) or source in heard.faulty:
            return None
    evidence = f"{finding.evidence}, at {named([source, *agreeing])}"
    # A strap does not show what lay between its beats, and a PPG takes up any rhythmic movement.
    is_weak = source.kind is SourceKind.PPG or (
        source.kind is SourceKind.STRAP and finding.cause is Cause.VERY_SLOW_RATE
    )
    if finding.level is Level.DANGER and is_weak and not agreeing:
        return doubt(evidence)
    return finding._replace(evidence=evidence)


def _same_rate(one: PulseSource, other: PulseSource) -> bool:
    return 1 / SAME_RATE_RATIO < one.heart_rate_bpm / other.heart_rate_bpm < SAME_RATE_RATIO


def _observation(time_s: float, source: PulseSource, unwatched: bool) -> Observation:
    beats = tuple(replace(beat, strength=nan) for beat in source.beats)
    vitals = Vitals(time_s, source.signal, beats, _NO_WAVE, nan, nan, _NO_VARIABILITY, _NO_TREND)
    return Observation(vitals, TICK_S, unwatched=unwatched, disturbed=source.signal.missing)
