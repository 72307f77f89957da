"""Agreement of two measurements of one quantity, after Bland and Altman (1986)."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from math import ceil, nan
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from driver_vitals.core.signals import Floats
from driver_vitals.core.storage import atomic_write

LIMIT_DEVIATIONS = 1.96
MAX_PLOTTED_POINTS = 20_000
PANELS_IN_A_ROW = 4
HEADER = ("pairs", "mean absolute error", "bias", "95 % limits")


@dataclass(frozen=True, eq=False)
class Agreement:
    """Pairs of values. Differences are measured minus reference."""

    measured: Floats
    reference: Floats

    @classmethod
    def of(cls, measured: ArrayLike, reference: ArrayLike) -> "Agreement":
        """Keep the pairs in which both values are known."""
        measured, reference = np.asarray(measured, float), np.asarray(reference, float)
        known = np.isfinite(measured) & np.isfinite(reference)
        return cls(measured[known], reference[known])

    @classmethod
    def pooled(cls, parts: "list[Agreement]") -> "Agreement":
        return cls(
            np.concatenate([[], *(part.measured for part in parts)]),
            np.concatenate([[], *(part.reference for part in parts)]),
        )

    @property
    def count(self) -> int:
        return len(self.measured)

    @property
    def differences(self) -> Floats:
        return self.measured - self.reference

    @property
    def bias(self) -> float:
        return float(self.differences.mean()) if self.count else nan

    @property
    def mean_absolute_error(self) -> float:
        return float(np.abs(self.differences).mean()) if self.count else nan

    @property
    def correlation(self) -> float:
        varies = self.count > 1 and np.ptp(self.measured) and np.ptp(self.reference)
        return float(np.corrcoef(self.measured, self.reference)[0, 1]) if varies else nan

    @property
    def limits(self) -> tuple[float, float]:
        """The range that holds 95 % of the differences, if they are normal."""
        spread = LIMIT_DEVIATIONS * float(self.differences.std(ddof=1)) if self.count > 1 else nan
        return self.bias - spread, self.bias + spread

    def cells(self, decimals: int = 1) -> list[str]:
        """The figures under `HEADER`."""
        low, high = (figure(limit, decimals) for limit in self.limits)
        return [
            str(self.count),
            figure(self.mean_absolute_error, decimals),
            figure(self.bias, decimals),
            f"{low} to {high}" if self.count > 1 else figure(nan),
        ]


def figure(value: float, decimals: int = 1) -> str:
    """A number for a table; a dash where it is unknown."""
    return f"{round(value, decimals) + 0.0:.{decimals}f}" if np.isfinite(value) else "-"


def percent(share: float) -> str:
    return figure(100 * share) + " %" * bool(np.isfinite(share))


def values(events: Iterable[object], name: str) -> Floats:
    """One field of each event."""
    return np.array([getattr(event, name) for event in events], dtype=float)


def known_median(numbers: Floats) -> float:
    return float(np.nanmedian(numbers)) if np.isfinite(numbers).any() else nan


def plot_agreements(agreements: Mapping[str, Agreement], path: Path) -> None:
    """Write one Bland-Altman panel for each quantity, named with its unit, to a PNG file."""
    from matplotlib.figure import Figure

    rows, columns = ceil(len(agreements) / PANELS_IN_A_ROW), min(len(agreements), PANELS_IN_A_ROW)
    page = Figure(figsize=(4.5 * columns, 4 * rows), layout="constrained")
    for number, (name, agreement) in enumerate(agreements.items(), 1):
        panel = page.add_subplot(rows, columns, number)
        shown = slice(None, None, agreement.count // MAX_PLOTTED_POINTS + 1)
        means = (agreement.measured + agreement.reference) / 2
        panel.plot(means[shown], agreement.differences[shown], ".", alpha=0.4)
        if agreement.count > 1:
            panel.axhline(agreement.bias, color="black")
            for limit in agreement.limits:
                panel.axhline(limit, color="black", linestyle="--")
        panel.set(title=name, xlabel="mean of both", ylabel="measured minus reference")
    with atomic_write(path, "wb") as file:
        page.savefig(file, format="png")
