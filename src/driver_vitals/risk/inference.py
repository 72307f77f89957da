"""From vitals to risk scores and the alert."""

from collections.abc import Sequence
from math import floor, inf, isnan, nan
from pathlib import Path

from driver_vitals.biosignals.events import TICK_S, Vitals
from driver_vitals.pressure.events import BloodPressure
from driver_vitals.risk.acute import DOUBTFUL_QUALITY, AcuteDetectors
from driver_vitals.risk.anomaly import Anomaly, Scores
from driver_vitals.risk.availability import Availability
from driver_vitals.risk.baseline import FEWEST_POINTS, FILE_NAME, Baseline, Baselines
from driver_vitals.risk.context import ShockWatch, Switch
from driver_vitals.risk.events import Alert, Cause, Condition, Level, Risk
from driver_vitals.risk.findings import Finding
from driver_vitals.risk.forecast import Forecaster
from driver_vitals.risk.fusion import NORMAL, Fusion
from driver_vitals.risk.settings import RiskSettings
from driver_vitals.vascular.events import VascularBeat

__all__ = ["RiskInference", "RiskSettings"]

RISK_STEP_S = 1.0
SAVE_STEP_S = 600.0  # a vehicle's power may go with no chance to close
LONGEST_STEP_S = 1.5  # between ticks; beyond it, what happened in between is unknown

_SUDDEN_TREND = Finding(
    Level.CAUTION,
    Cause.SUDDEN_TREND,
    "the pulse has changed quickly over the last three minutes",
    Condition.UNKNOWN,
)


class RiskInference:
    """Gives one `Alert` a tick, and before it one `Risk` a second."""

    def __init__(self, settings: RiskSettings | None = None) -> None:
        self._settings = settings = settings or RiskSettings()
        self._forecaster = Forecaster(Path(settings.model).expanduser() if settings.model else None)
        self._baselines = Baselines(settings.profile_file(FILE_NAME))
        self._seat, self._steering, self._shock = Switch(), Switch(), ShockWatch()
        self._fusion = Fusion()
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
        self._shock.observe(beat)

    def process(self, vitals: Vitals, pressures: Sequence[BloodPressure]) -> list[Risk | Alert]:
        now_s = vitals.time_s
        step_s = self._advance(now_s)
        self._forecaster.add(vitals, pressures)
        self._decision = self._decide(vitals, step_s)
        self._feed_anomaly(vitals, pressures)
        alert = self._alert(vitals)
        if now_s < self._next_risk_s:
            return [alert]
        self._next_risk_s = (floor(now_s / RISK_STEP_S) + 1) * RISK_STEP_S
        return [self._risk(now_s, self._score(now_s)), alert]

    def _start(self, now_s: float) -> None:
        self._acute = AcuteDetectors(self._settings)
        self._anomaly = Anomaly(self._baselines)
        self._availability = Availability()
        self._fusion.reset()
        self._baselines.drop_waiting()
        self._decision = NORMAL
        self._time_s = self._saved_s = now_s
        self._next_risk_s = -inf

    def _advance(self, now_s: float) -> float:
        """The time that this tick vouches for."""
        step_s, self._time_s = now_s - self._time_s, now_s
        if step_s < 0:
            self._start(now_s)
            step_s = TICK_S
        self._seat.age(step_s)
        self._steering.age(step_s)
        if step_s > LONGEST_STEP_S:
            self._acute.interrupt(now_s)
            self._anomaly.interrupt()
            return 0.0
        return step_s

    def _feed_anomaly(self, vitals: Vitals, pressures: Sequence[BloodPressure]) -> None:
        if self._acute.shifted:
            self._anomaly.interrupt()
            return
        for beat in vitals.beats:
            if beat.quality >= DOUBTFUL_QUALITY and beat.interval_s > 0:
                own = [pressure for pressure in pressures if pressure.beat_index == beat.index]
                self._anomaly.add(beat, own[0] if own else None)

    def _decide(self, vitals: Vitals, step_s: float) -> Finding:
        now_s, seated, steering = vitals.time_s, self._seat.value, self._steering.value
        silence = self._acute.silence
        if seated is False:
            silence.forget()
            self._acute.interrupt(now_s)
        findings = self._acute.update(vitals, step_s, idle=seated is True and steering is False)
        silent_s = now_s - silence.heard_s
        blind = self._availability.update(now_s, step_s, vitals.signal, silent_s, seated is False)
        if self._availability.on_probation:
            findings.clear()
        elif silence.finding:
            blind = None  # the silence itself is what has been measured
        if shock := self._shock.update(step_s):
            findings.append(shock)
            # It comes from other instruments than the seat, but must not hide a broken sensor.
            if blind and blind.cause not in (Cause.SIGNAL_LOST, Cause.SEAT_EMPTY):
                blind = shock
        if self._forecaster.probability >= self._forecaster.threshold:
            findings.append(self._prediction())
        if self._anomaly.finding:
            findings.append(self._anomaly.finding)
        if vitals.trend.sudden_change:
            findings.append(_SUDDEN_TREND)
        return self._fusion.decide(now_s, findings, blind, silent_s, steering is True)

    def _prediction(self) -> Finding:
        forecaster = self._forecaster
        evidence = (
            f"low blood pressure within {forecaster.horizon_s / 60:g} min has a probability of "
            f"{forecaster.probability:.2f}, over the threshold of {forecaster.threshold:.2f}"
        )
        return Finding(
            Level.CAUTION, Cause.PREDICTED_DETERIORATION, evidence, Condition.HYPOTENSION
        )

    def _score(self, now_s: float) -> Scores:
        level = self._decision.level
        if level >= Level.CAUTION:
            self._baselines.drop_waiting()
        elif now_s - self._saved_s >= SAVE_STEP_S:
            self._saved_s = now_s
            self._baselines.save()
        return self._anomaly.score(now_s, RISK_STEP_S, may_learn=level is Level.NORMAL)

    def _risk(self, now_s: float, scores: Scores) -> Risk:
        forecaster, decision = self._forecaster, self._decision
        # With no beats there is nothing to score, and the condition is the alert's.
        if decision.level is Level.DANGER and scores.condition <= Condition.UNKNOWN:
            scores = scores._replace(condition=decision.condition)
        probability = forecaster.probability
        is_valid, threshold = not isnan(probability), forecaster.threshold
        return Risk(now_s, is_valid, probability, threshold, forecaster.horizon_s, *scores)

    def _alert(self, vitals: Vitals) -> Alert:
        decision, signal = self._decision, vitals.signal
        silent_s = vitals.time_s - self._acute.silence.heard_s
        return Alert(
            vitals.time_s,
            decision.level,
            decision.cause,
            decision.condition,
            self._fusion.episode,
            silent_s if silent_s < inf else nan,
            vitals.heart_rate_bpm,
            self._acute.collapse.strength,
            signal.noise_level,
            signal.pulse_visible,
            decision.evidence,
        )
