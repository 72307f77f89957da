"""ECG, pressure and plethysmogram in; a `VascularBeat` for each cardiac cycle out."""

from dataclasses import dataclass
from math import nan
from pathlib import Path
from typing import Any

import numpy as np

from driver_vitals.core.errors import InputError
from driver_vitals.core.settings import Settings, setting
from driver_vitals.core.signals import (
    BEDSIDE_CHANNELS,
    MAX_RATE_HZ,
    MIN_RATE_HZ,
    Floats,
    SignalBlock,
)
from driver_vitals.vascular.baseline import RATIOS, Baseline
from driver_vitals.vascular.classifier import Classifier
from driver_vitals.vascular.cycles import Cycle, CycleCutter
from driver_vitals.vascular.delay import Delay
from driver_vitals.vascular.events import FitStatus, Tone, VascularBeat
from driver_vitals.vascular.faults import pleth_status, pressure_status
from driver_vitals.vascular.filters import FILTERED_PRESSURE, PLETH, PRESSURE
from driver_vitals.vascular.impedance import fit_impedance
from driver_vitals.vascular.windkessel import fit_fall

LOOP_POINTS = 48
MAX_DELAY_S = 2.0
DELAY_SETTLING_BEATS = 10  # beats fitted before the delay is trusted stay out of the baseline
_Fields = dict[str, Any]  # of a VascularBeat


@dataclass(frozen=True)
class VascularSettings(Settings):
    model: str = setting("", "ONNX file of the classifier. Empty: the shipped, simulated one.")
    filters: str = setting(
        "matched",
        "matched: one filter for pressure and plethysmogram. paper: the 2006 paper's.",
        choices=("matched", "paper"),
    )
    min_delay_s: float = setting(
        -0.5, "Shortest delay of the plethysmogram behind the pressure.", -MAX_DELAY_S, MAX_DELAY_S
    )
    max_delay_s: float = setting(
        1.2, "Longest such delay. Give both one value where it is known.", -MAX_DELAY_S, MAX_DELAY_S
    )
    min_r2: float = setting(0.9, "R² under which the last state is held.", 0.0, 1.0)
    baseline_from_s: float = setting(
        0.0, "The first ten good beats from this time are the baseline. -1: only on request.", -1.0
    )
    analysed_length: float = setting(
        1.0, "Share of each fall of pressure that the time constant is fitted to.", 0.1, 1.0
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.min_delay_s > self.max_delay_s:
            raise InputError(
                f"min_delay_s is {self.min_delay_s:g}, above max_delay_s, {self.max_delay_s:g}"
            )


class VascularMonitor:
    """Needs the channel `abp`, in mmHg. `pleth` adds the impedance, and `ecg` dates the cycles."""

    def __init__(self, settings: VascularSettings | None = None) -> None:
        self._settings = settings = settings or VascularSettings()
        self._classifier = Classifier(Path(settings.model).expanduser() if settings.model else None)
        self._previous: SignalBlock | None = None
        self._state: _Fields = {}  # the latest answer of the classifier
        self._forget_baseline()

    def warm_up(self) -> None:
        """Compile every kernel, on a monitor of its own."""
        wave = 100 + 20 * np.sin(2 * np.pi * np.arange(0, 10, 1 / MIN_RATE_HZ)) ** 3
        block = SignalBlock(BEDSIDE_CHANNELS, MIN_RATE_HZ, 0, np.column_stack([wave] * 3))
        VascularMonitor(self._settings).process(block)

    @property
    def has_baseline(self) -> bool:
        return self._baseline.is_set

    def set_baseline(self) -> None:
        """Make the last ten good beats the baseline; InputError if there are not ten."""
        self._baseline.set(self._previous.end_s if self._previous else 0.0)
        self._state = {}

    def reset_baseline(self) -> None:
        """Drop the baseline and the state that was judged against it."""
        self._baseline.reset()
        self._state = {}

    def process(self, block: SignalBlock) -> list[VascularBeat]:
        if self._previous is None or not block.continues(self._previous):
            self._start(block)
        self._previous = block
        return [self._measure(cycle) for cycle in self._cutter.cut(block)]

    def _start(self, block: SignalBlock) -> None:
        if "abp" not in block.channels:
            raise InputError(f"no pressure channel abp among {', '.join(block.channels)}")
        if not MIN_RATE_HZ <= block.rate_hz <= MAX_RATE_HZ:
            raise InputError(
                f"the rate must be {MIN_RATE_HZ:g} to {MAX_RATE_HZ:g} Hz, not {block.rate_hz:g}"
            )
        delays_s = self._settings.min_delay_s, self._settings.max_delay_s
        self._cutter = CycleCutter(block, self._settings.filters, max(map(abs, delays_s)))
        self._delay = Delay(block.rate_hz, *delays_s)
        self._forget_baseline()

    def _forget_baseline(self) -> None:
        from_s = self._settings.baseline_from_s
        self._baseline = Baseline(from_s if from_s >= 0 else None)
        self._state = {}

    def _measure(self, cycle: Cycle) -> VascularBeat:
        status, fields = pressure_status(cycle), {}
        if status == FitStatus.FITTED and cycle.upstrokes:
            fields = self._of_pressure(cycle, cycle.upstrokes)
            status = pleth_status(cycle, round(self._delay.samples))
        if status == FitStatus.FITTED:
            self._delay.learn(cycle)
            status = pleth_status(cycle, round(self._delay.samples))
        if status == FitStatus.FITTED:
            fields |= self._of_wall(cycle)
        judged = status == FitStatus.FITTED and self._judge(cycle.time_s, fields)
        return VascularBeat(
            cycle.time_s,
            status,
            held=bool(self._state) and not judged,
            simulated_model=self._classifier.simulated,
            **fields,
            **self._state,
        )

    def _of_pressure(self, cycle: Cycle, upstrokes: tuple[int, int]) -> _Fields:
        length = self._settings.analysed_length
        fall = fit_fall(cycle.rows[PRESSURE], upstrokes, cycle.rate_hz, length)
        interval_s = (upstrokes[1] - upstrokes[0]) / cycle.rate_hz
        shock_index = 60 / interval_s / fall.systolic_mmhg if fall.systolic_mmhg > 0 else nan
        return {"interval_s": interval_s, "shock_index": shock_index, **fall._asdict()}

    def _of_wall(self, cycle: Cycle) -> _Fields:
        impedance, pleth = fit_impedance(cycle, self._delay.samples)
        span, delay = slice(cycle.start, cycle.end), round(self._delay.samples)
        # The high-pass filter took the mean pressure away; the figure gets it back.
        pressure = cycle.rows[FILTERED_PRESSURE, span]
        pressure = pressure + (cycle.rows[PRESSURE, span] - pressure).mean()
        return {
            **impedance._asdict(),
            "delay_s": self._delay.samples / cycle.rate_hz,
            "pleth_amplitude": float(
                np.ptp(cycle.rows[PLETH, span.start + delay : span.stop + delay])
            ),
            "loop_pleth": _thinned(pleth),
            "loop_pressure_mmhg": _thinned(pressure),
        }

    def _judge(self, time_s: float, fields: _Fields) -> bool:
        """Add the ratios to `fields`, and renew the state if the beat passes the gate."""
        wall = fields["stiffness"], fields["viscosity"], fields["inertia"]
        pulse_mmhg = fields["systolic_mmhg"] - fields["diastolic_mmhg"]
        values = np.array([*wall, pulse_mmhg, fields["pleth_amplitude"]])
        passes = fields["r2"] >= self._settings.min_r2
        if passes and self._delay.beats > DELAY_SETTLING_BEATS:
            self._baseline.add(time_s, values)
        ratios = self._baseline.ratios(values)
        fields.update(zip(RATIOS, ratios.tolist(), strict=True))
        if not (passes and np.isfinite(ratios).all()):
            return False
        posteriors = self._classifier.posteriors(ratios)
        self._state = {f"p_{state}": value for state, value in posteriors.items()}
        self._state["tone"] = Tone[max(posteriors, key=posteriors.__getitem__).upper()]
        return True


def _thinned(wave: Floats) -> Floats:
    at = np.arange(LOOP_POINTS) * (len(wave) / LOOP_POINTS)
    return np.interp(at, np.arange(len(wave)), wave)
