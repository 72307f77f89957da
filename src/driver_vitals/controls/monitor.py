"""The controls stage: samples of the controls in, whether somebody is driving out."""

from math import floor, inf, isfinite, isnan, nan

from driver_vitals.controls import limits
from driver_vitals.controls.events import Activity, Controls, Driving, Reason
from driver_vitals.controls.freezing import FreezeWatch
from driver_vitals.controls.movements import Movements
from driver_vitals.controls.pedals import Pedal

STEP_S = 1 / limits.RATE_HZ
LARGEST_DEG = 2000.0  # beyond the lock of any bus: a code for "not available"
LATEST_S = 1e12


class ControlsMonitor:
    """Says four times a second whether somebody is driving, is not, or that it cannot tell.

    Time comes from the samples, which may arrive at any rate from about 5 Hz. Where it steps back
    by more than a second, a new stream begins.

    >>> monitor = ControlsMonitor()
    >>> limp = (Controls(n / 20, 0.02 * (n % 3), speed_mps=20.0) for n in range(400))
    >>> [report for sample in limp for report in monitor.process(sample)][-1].activity.name
    'NOT_DRIVING'
    """

    def __init__(self) -> None:
        self._corrections = self._strokes = 0
        self._correction_deg = nan
        self._step: int | None = None  # the one that is being filled
        self._held = Controls(nan, nan)
        self._sum_deg, self._count = 0.0, 0
        self._forget()

    def process(self, sample: Controls) -> list[Driving]:
        if not abs(sample.time_s) < LATEST_S:
            return []
        step = floor(sample.time_s * limits.RATE_HZ + 0.5)
        gap_s = inf if self._step is None else (step - self._step) * STEP_S
        reports = []
        if self._step is None or not -limits.STALE_S <= gap_s <= limits.FORGOTTEN_S:
            self._forget()
        elif gap_s < 0:
            return []  # overtaken on its way
        elif gap_s > limits.STALE_S:
            self._interrupt()
        else:
            for done in range(self._step, step):
                self._advance(done * STEP_S)
                if (done + 1) % limits.STEPS_A_REPORT == 0:
                    reports.append(self._report((done + 1) / limits.RATE_HZ))
        self._step, self._held = step, sample
        if abs(sample.steering_deg) < LARGEST_DEG:
            self._sum_deg += sample.steering_deg
            self._count += 1
        return reports

    def _forget(self) -> None:
        self._idle_s = self._unsure_s = self._unread_s = 0.0
        self._acted_s = -inf
        self._freeze = FreezeWatch()
        self._interrupt()

    def _interrupt(self) -> None:
        """A jump across a gap is no movement."""
        self._wheel, self._push = Movements(limits.CORRECTION_DEG), Movements(limits.PUSH_NM)
        self._pedals = Pedal(), Pedal()
        self._steering_deg, self._sum_deg, self._count = nan, 0.0, 0
        self._lone: tuple[float, int] = (-inf, 0)  # time and direction of the last movement
        self._jerked_s = 0.0
        self._is_sizing = False

    def _advance(self, now_s: float) -> None:
        held = self._held
        if self._count:
            self._steering_deg, self._unread_s = self._sum_deg / self._count, 0.0
            self._sum_deg, self._count = 0.0, 0
        else:
            self._unread_s += STEP_S
        if self._unread_s > limits.STALE_S and not isnan(self._steering_deg):
            self._interrupt()
        if isnan(self._steering_deg):
            if self._unread_s > limits.FORGOTTEN_S:
                self._idle_s = 0.0
            return
        self._freeze.process(held, self._idle_s)
        if self._freeze.has_lasted:
            self._idle_s = 0.0
        self._watch(held, now_s)
        self._count_stillness(held)

    def _count_stillness(self, held: Controls) -> None:
        if held.lane_keeping or self._is_at_rest():
            self._idle_s = self._unsure_s = 0.0
        elif self._freeze.is_frozen:
            self._unsure_s = 0.0
        else:
            share = abs(held.speed_mps) / limits.CREEPING_MPS
            self._unsure_s += STEP_S * (share if share < 1 else 1.0)
            # The first seconds of a freeze must not complete a pause and start a check.
            if not self._freeze.may_be_frozen:
                self._idle_s, self._unsure_s = self._idle_s + self._unsure_s, 0.0

    def _is_at_rest(self) -> bool:
        if isfinite(self._held.speed_mps):
            return abs(self._held.speed_mps) < limits.AT_REST_MPS
        return self._freeze.repeated_s > limits.RESTING_S and not self._freeze.is_frozen

    def _watch(self, held: Controls, now_s: float) -> None:
        """Count what a driver does on purpose."""
        direction = self._wheel.process(self._steering_deg)
        is_shaking = self._wheel.shaking > limits.JERKING_DEG and not self._wheel.is_sweeping
        jerked_s = self._jerked_s + (STEP_S if is_shaking else -STEP_S)
        self._jerked_s = min(max(jerked_s, 0.0), 2 * limits.JERKING_S)
        if held.lane_keeping:
            torque_nm = held.steering_torque_nm
            direction = self._push.process(torque_nm) if isfinite(torque_nm) else 0
        if direction:
            self._is_sizing = False
            if self._jerked_s < limits.JERKING_S and self._is_purposeful(direction, now_s):
                self._corrections += 1
                self._idle_s, self._acted_s = 0.0, now_s
                self._is_sizing = not held.lane_keeping
        if self._is_sizing:
            self._correction_deg = self._wheel.size
        for pedal, travel in zip(self._pedals, (held.accelerator, held.brake), strict=True):
            if pedal.process(nan if is_shaking else travel, now_s):
                self._strokes += 1
                self._idle_s, self._acted_s = 0.0, now_s

    def _is_purposeful(self, direction: int, now_s: float) -> bool:
        (then_s, former), self._lone = self._lone, (now_s, direction)
        # Where no steering is needed, `idle_s` stays at zero and vouches for nobody.
        if 0 < self._idle_s < limits.SUSPECT_S or now_s - self._acted_s < limits.DRIVING_S:
            return True
        return direction == -former and now_s - then_s <= limits.UNDONE_S

    def _report(self, now_s: float) -> Driving:
        return Driving(
            now_s,
            *self._verdict(now_s),
            round(self._idle_s, 3),
            self._corrections,
            self._correction_deg,
            self._strokes,
            self._steering_deg,
            abs(self._held.speed_mps),
        )

    def _verdict(self, now_s: float) -> tuple[Activity, Reason]:
        held = self._held
        if isnan(self._steering_deg):
            return Activity.UNKNOWN, Reason.STALE
        if self._is_at_rest() and now_s - self._acted_s >= limits.DRIVING_S:
            return Activity.UNKNOWN, Reason.AT_REST
        if self._freeze.is_frozen and not held.lane_keeping:
            return Activity.UNKNOWN, Reason.FROZEN
        if now_s - self._acted_s < limits.DRIVING_S:
            return Activity.DRIVING, Reason.NONE
        if held.lane_keeping:
            return Activity.UNKNOWN, Reason.LANE_KEEPING
        if self._idle_s < limits.DRIVING_S - STEP_S:
            if self._acted_s == -inf or self._idle_s == 0:
                return Activity.UNKNOWN, Reason.STARTING
            return Activity.DRIVING, Reason.NONE  # creeping
        if self._jerked_s >= limits.JERKING_S:
            return Activity.NOT_DRIVING, Reason.JERKING
        if not isfinite(held.speed_mps):
            return Activity.UNKNOWN, Reason.NO_SPEED
        return Activity.NOT_DRIVING, Reason.STILL
