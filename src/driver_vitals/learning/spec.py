"""What a model takes and what it answers: the metadata of its ONNX file."""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from driver_vitals.core.errors import InputError

FORMAT = "driver_vitals.rllgmn"
FORMAT_VERSION = 1
CHECKSUM = "sha256"  # a key of the metadata
DERIVATIVE_SPAN = 9  # rows under the derivative filter
MAX_CHANNELS = 16
MAX_CLASSES = 16
MAX_WINDOW = 240
MAX_ROWS = 2880
_REPORT_WINDOW = 12


@dataclass(frozen=True)
class ModelSpec:
    """A model reads the last `rows` rows of `channels`, oldest first, in their own units."""

    channels: tuple[str, ...]
    classes: tuple[str, ...]  # of two, the second is the event
    step_s: float = 0.0  # between rows; 0 where each row stands alone
    window: int = 1  # steps of the recurrence; 1 is the LLGMN
    horizon_s: float = 0.0  # how far ahead the event may lie; 0 for a present state
    threshold: float = 0.5  # of the event's posterior, from which a forecast is positive
    derivative: bool = False  # whether each channel's slope is an input too
    means: tuple[int, ...] = ()  # lengths, in rows, of trailing means that are inputs too
    spreads: tuple[int, ...] = ()  # likewise, of trailing standard deviations
    # Channels that count most near one value, each with that centre and a width.
    focus: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    extra: Mapping[str, str] = field(default_factory=dict)  # free metadata
    # With `rule_rows`, the posterior is held to the side of 0.5 that a threshold rule gives: over
    # it where the last channel's mean over so many rows is under `rule_cut`.
    rule_rows: int = 0
    rule_cut: float = 0.0

    def __post_init__(self) -> None:
        _require_names("channels", self.channels, 1, MAX_CHANNELS)
        _require_names("classes", self.classes, 2, MAX_CLASSES)
        if not 1 <= self.window <= MAX_WINDOW:
            raise InputError(f"window must be 1 to {MAX_WINDOW} rows, not {self.window}")
        if min((1, *self.means, *self.spreads)) < 1 or self.rows > MAX_ROWS:
            raise InputError(f"window, means and spreads must span 1 to {MAX_ROWS} rows")
        for name in ("step_s", "horizon_s"):
            if not 0 <= getattr(self, name) < math.inf:
                raise InputError(f"{name} must be finite and not negative")
        if (self.rows > 1 or self.horizon_s) and not self.step_s:
            raise InputError("a forecast, or a model of several rows, needs a sampling step")
        if self.horizon_s and len(self.classes) != 2:
            raise InputError(f"a forecast has two classes, not {len(self.classes)}")
        if 0 < self.horizon_s < self.step_s:
            raise InputError(f"the horizon must be at least one step, {self.step_s:g} s")
        if not (0 <= self.rule_rows <= self.rows and math.isfinite(self.rule_cut)):
            raise InputError(f"the rule needs a finite cut, and at most {self.rows} rows")
        if self.rule_rows and len(self.classes) != 2:
            raise InputError("only a model of two classes can be held to a rule")
        if not 0 < self.threshold < 1:
            raise InputError(f"threshold must lie between 0 and 1, not {self.threshold:g}")

    @property
    def rows(self) -> int:
        """The window, and the rows before it that the filters reach back to."""
        reach = (DERIVATIVE_SPAN if self.derivative else 1, *self.means, *self.spreads)
        return self.window - 1 + max(reach)

    @property
    def recent_rows(self) -> int:
        """The rows that stand for the present: the window, or the report's 12 if that is more."""
        return max(self.window, min(self.rows, _REPORT_WINDOW))

    @property
    def horizon_rows(self) -> int:
        return round(self.horizon_s / self.step_s) if self.horizon_s else 0

    def to_metadata(self) -> dict[str, str]:
        own = {name: json.dumps(getattr(self, name)) for name in _PARSERS}
        return {**self.extra, "format": FORMAT, "format_version": str(FORMAT_VERSION), **own}

    @classmethod
    def from_metadata(cls, metadata: Mapping[str, str]) -> "ModelSpec":
        if metadata.get("format") != FORMAT:
            raise InputError("not a model written by `driver-vitals train`")
        if (version := metadata.get("format_version")) != str(FORMAT_VERSION):
            raise InputError(f"format version {version}; this release reads {FORMAT_VERSION}")
        own = {name: _parse(metadata, name) for name in _PARSERS}
        reserved = {"format", "format_version", CHECKSUM, *(item.name for item in fields(cls))}
        return cls(**own, extra={k: v for k, v in metadata.items() if k not in reserved})


_PARSERS: dict[str, Any] = {
    "channels": lambda names: tuple(map(str, names)),
    "classes": lambda names: tuple(map(str, names)),
    "step_s": float,
    "window": int,
    "horizon_s": float,
    "threshold": float,
    "derivative": bool,
    "means": lambda lengths: tuple(map(int, lengths)),
    "spreads": lambda lengths: tuple(map(int, lengths)),
    "focus": lambda focus: {name: tuple(pair) for name, pair in dict(focus).items()},
    "rule_rows": int,
    "rule_cut": float,
}
_OPTIONAL = {"spreads": "[]", "focus": "{}", "rule_rows": "0", "rule_cut": "0"}


def _parse(metadata: Mapping[str, str], name: str) -> Any:
    try:
        return _PARSERS[name](json.loads(metadata.get(name, _OPTIONAL.get(name, ""))))
    except (KeyError, TypeError, ValueError, OverflowError) as error:
        raise InputError(f"the metadata's {name} is missing or unreadable") from error


def _require_names(what: str, names: tuple[str, ...], fewest: int, most: int) -> None:
    if not fewest <= len(names) <= most:
        raise InputError(f"a model has {fewest} to {most} {what}, not {len(names)}")
    if len(set(names)) < len(names):
        raise InputError(f"{what} must differ from each other: {', '.join(names)}")
