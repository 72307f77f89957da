"""What the controls say of the driver, while their reports keep coming."""

from collections import deque
from math import inf, nan

from driver_vitals.controls.events import Activity, Driving, Reason
from driver_vitals.controls.pedals import Pedal
from driver_vitals.response.events import Fault

OVERDUE_S = 1.25  # the controls' own limit for a gap, and one report
SWITCH_STALE_S = 3.0  # as risk inference has it
KEPT_ACTS = 16
SILENT = Driving(nan, Activity.UNKNOWN, Reason.STALE)
BROKEN = {Reason.STALE: "the controls are silent", Reason.FROZEN: "the steering signal is frozen"}


class DriverWatch:
    """Follows the `Driving` heartbeat, and keeps the times of the driver's purposeful acts."""

    def __init__(self, patience: float) -> None:
        self._patience = patience
        self._latest: Driving | None = None
        self._heard_s = self._steered_s = -inf
        self._acts_s: deque[float] = deque(maxlen=KEPT_ACTS)
        self._accelerator = Pedal()

    def observe(self, driving: Driving, now_s: float) -> None:
        last = self._latest
        # Counts that a restart has reset, or that grew unseen in a silence, are nobody's act now.
        if last and self.present(now_s) is last and driving.activity is Activity.DRIVING:
            acts = driving.corrections - last.corrections
            acts += driving.pedal_strokes - last.pedal_strokes
            if acts > 0:
                self._acts_s.append(now_s)
        self._latest, self._heard_s = driving, now_s

    def observe_steering(self, active: bool, now_s: float) -> None:
        self._steered_s = now_s if active else -inf

    def observe_accelerator(self, travel: float, now_s: float) -> None:
        """The vehicle's own report of the pedal, which stands in while there are no controls."""
        if self._accelerator.process(travel, now_s) and self.present(now_s).reason in BROKEN:
            self._acts_s.append(now_s)

    def present(self, now_s: float) -> Driving:
        is_fresh = now_s - self._heard_s <= OVERDUE_S * self._patience
        return self._latest if self._latest and is_fresh else SILENT

    def is_said_to_steer(self, now_s: float) -> bool:
        """By the `steering_active` switch."""
        return now_s - self._steered_s <= SWITCH_STALE_S * self._patience

    def acts_since(self, start_s: float) -> int:
        return sum(act_s > start_s for act_s in self._acts_s)

    def faults(self, now_s: float) -> dict[Fault, str]:
        """A vehicle that never had controls misses none."""
        problem = BROKEN.get(self.present(now_s).reason)
        return {Fault.NO_CONTROLS: problem} if problem and self._latest else {}
