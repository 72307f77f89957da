"""From vitals to risk scores and the alert."""

from collections import deque
from collections.abc import Sequence
from math import floor, inf, isnan, nan
from pathlib import Path

from driver_vitals.biosignals.events import TICK_S, Vitals
from driver_vitals.biosignals.sources.events import PulseSources
from driver_vitals.controls.events import Driving
from driver_vitals.pressure.events import BloodPressure
from driver_vitals.risk.availability import Availability
from driver_vitals.risk.calm import Calm
from driver_vitals.risk.context import Switch
from driver_vitals.risk.decision import NORMAL, Decision
from driver_vitals.risk.events import Alert, Cause, Condition, Level, Risk
from driver_vitals.risk.findings import Finding
from driver_vitals.risk.observation import Forecast, Observation, Observer
from driver_vitals.risk.rules.interface import Basis
from driver_vitals.risk.rules.order import rule_classes
from driver_vitals.risk.scores.anomaly import Anomaly, Scores
from driver_vitals.risk.scores.baseline import FEWEST_POINTS, FILE_NAME, Baseline, Baselines
from driver_vitals.risk.scores.drowsiness import DrowsinessIndex
from driver_vitals.risk.scores.events import Drowsiness, KnownCondition
from driver_vitals.risk.scores.forecast import Forecaster
from driver_vitals.risk.settings import RiskSettings
from driver_vitals.risk.witnesses.panel import Panel
from driver_vitals.vascular.events import VascularBeat

__all__ = ["RiskInference", "RiskSettings"]

RISK_STEP_S = 1.0
SAVE_STEP_S = 600.0  # a vehicle's power may go with no chance to close
KEPT_VASCULAR_BEATS = 1000  # while no tick comes
LONGEST_STEP_S = 1.5  # between ticks; beyond it, what happened in between is unknown
_NEVER_HIDDEN = (Cause.SIGNAL_LOST, Cause.SEAT_EMPTY)


class RiskInference:
    """Gives one `Alert` a tick, and before it one `Risk` a second."""

    def __init__(self, settings: RiskSettings | None = None) -> None:
        self._settings = settings = settings or RiskSettings()
        self._forecaster = Forecaster(Path(settings.model).expanduser() if settings.model else None)
        self._baselines = Baselines(settings.profile_file(FILE_NAME))
        self._seat, self._steering = Switch(), Switch()
        self._vascular: deque[VascularBeat] = deque(maxlen=KEPT_VASCULAR_BEATS)
        self._rule_classes = rule_classes(settings)
        self._decider = Decision()
        self._next_risk_s: float
        self._start(inf)

    @property
    def problem(self) -> str:
        """What is wrong with the driver's saved baseline, if anything. Judging goes on."""
        return self._baselines.problem

    def warm_up(self) -> None:
        """Load the parts of NumPy that the first fit would otherwise load in a callback."""
        Baseline([(1.0, 1.0)] * FEWEST_POINTS)

    def close(self) -> None:
        self._baselines.save()

    def observe_seat(self, occupied: bool) -> None:
        self._seat.observe(occupied)

    def observe_steering(self, active: bool) -> None:
        self._steering.observe(active)

    def observe_vascular(self, beat: VascularBeat) -> None:
        self._vascular.append(beat)

    def observe_driving(self, driving: Driving) -> None:
        self._drowsiness.observe_driving(driving)

    def notices(self) -> list[Drowsiness | KnownCondition]:
        """What is shown beside the alert, as of the latest tick."""
        return [self._drowsiness.latest, self._calm.known(self._time_s)]

    def process(
        self,
        vitals: Vitals,
        pressures: Sequence[BloodPressure],
        sources: PulseSources | None = None,
    ) -> list[Risk | Alert]:
        """Judge one tick. `sources` goes with it, unless the seat is the only one."""
        now_s = vitals.time_s
        seen = self._observe(vitals, pressures)
        self._finding = self._decide(seen, sources)
        self._feed_anomaly(seen)
        alert = self._alert(seen)
        if now_s < self._next_risk_s:
            return [alert]
        self._next_risk_s = (floor(now_s / RISK_STEP_S) + 1) * RISK_STEP_S
        return [self._risk(now_s, self._score(now_s)), alert]

    def _start(self, now_s: float) -> None:
        self._rules = [rule(self._settings) for rule in self._rule_classes]
        self._observer = Observer(self._settings.sustained_s)
        self._findings: list[Finding] = []
        self._anomaly = Anomaly(self._baselines)
        self._availability = Availability()
        self._panel = Panel(self._settings)
        self._drowsiness, self._calm = DrowsinessIndex(), Calm()
        self._decider.reset()
        self._baselines.drop_waiting()
        self._finding = NORMAL
        self._time_s = self._saved_s = now_s
        self._next_risk_s = -inf

    def _observe(self, vitals: Vitals, pressures: Sequence[BloodPressure]) -> Observation:
        step_s, self._time_s = vitals.time_s - self._time_s, vitals.time_s
        if step_s < 0:
            self._start(vitals.time_s)
            step_s = TICK_S
        self._seat.age(step_s)
        self._steering.age(step_s)
        if is_gap := step_s > LONGEST_STEP_S:
            self._anomaly.interrupt()
        forecaster = self._forecaster
        forecaster.process(vitals, pressures)
        seen = Observation(
            vitals,
            0.0 if is_gap else step_s,
            pressures,
            tuple(self._vascular),
            self._seat.value,
            self._steering.value,
            is_gap or self._seat.value is False,
            Forecast(forecaster.probability, forecaster.threshold, forecaster.horizon_s),
            self._anomaly.finding,
        )
        self._vascular.clear()
        self._observer.process(seen, self._findings)
        seen.drowsiness = self._drowsiness.process(seen).index
        return seen

    def _feed_anomaly(self, seen: Observation) -> None:
        if seen.shifted:
            self._anomaly.interrupt()
            return
        for beat in seen.sure_beats:
            if beat.interval_s > 0:
                own = [pressure for pressure in seen.pressures if pressure.beat_index == beat.index]
                self._anomaly.add(beat, own[0] if own else None)

    def _decide(self, seen: Observation, sources: PulseSources | None) -> Finding:
        found = [(rule, finding) for rule in self._rules if (finding := rule.process(seen))]
        self._findings = [finding for _, finding in found]
        blind = self._availability.process(
            seen.time_s, seen.step_s, seen.vitals.signal, seen.silent_s, seen.seated is False
        )
        if self._availability.on_probation:
            found = [pair for pair in found if pair[0].BASIS not in (Basis.BEATS, Basis.ABSENCE)]
        normal, self._silent_s = None, seen.silent_s
        if sources is not None:
            verdict = self._panel.process(sources, found, blind, seen.unwatched)
            found, blind, normal, self._silent_s = verdict
        found = self._calm.process(seen.time_s, found, self._finding, self._drowsiness.is_driven)
        for rule, finding in found:
            if rule.BASIS is Basis.ABSENCE and not (sources and seen.seated is False):
                blind = None  # the silence itself is what has been measured
            elif rule.BASIS is Basis.OTHER_INSTRUMENT and blind:
                blind = blind if blind.cause in _NEVER_HIDDEN else finding
        findings, steers = [finding for _, finding in found], seen.steering is True
        decision = self._decider.decide(seen.time_s, findings, blind, self._silent_s, steers)
        return normal if normal and decision is NORMAL else decision

    def _score(self, now_s: float) -> Scores:
        level = self._finding.level
        if level >= Level.CAUTION:
            self._baselines.drop_waiting()
        elif now_s - self._saved_s >= SAVE_STEP_S:
            self._saved_s = now_s
            self._baselines.save()
        return self._anomaly.score(now_s, RISK_STEP_S, may_learn=level is Level.NORMAL)

    def _risk(self, now_s: float, scores: Scores) -> Risk:
        forecaster, decision = self._forecaster, self._finding
        # With no beats there is nothing to score, and the condition is the alert's.
        if decision.level is Level.DANGER and scores.condition <= Condition.UNKNOWN:
            scores = scores._replace(condition=decision.condition)
        probability = forecaster.probability
        is_valid, threshold = not isnan(probability), forecaster.threshold
        return Risk(now_s, is_valid, probability, threshold, forecaster.horizon_s, *scores)

    def _alert(self, seen: Observation) -> Alert:
        decision, vitals, signal = self._finding, seen.vitals, seen.vitals.signal
        return Alert(
            vitals.time_s,
            decision.level,
            decision.cause,
            decision.condition,
            self._decider.episode,
            self._silent_s if self._silent_s < inf else nan,
            vitals.heart_rate_bpm,
            seen.strength,
            signal.noise_level,
            signal.pulse_visible,
            decision.evidence,
        )
