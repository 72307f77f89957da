"""The headers of devices and apps that name their columns and rate in a way of their own.

Each reader takes the top lines of a file, and returns None if the file is not of its kind.
"""

import json
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from driver_vitals.recordings.names import to_key, to_unit
from driver_vitals.recordings.options import SECONDS_PER
from driver_vitals.recordings.text.cells import clean, is_missing
from driver_vitals.recordings.text.layout import (
    NO_SEPARATOR,
    Layout,
    find_layout,
    is_remark,
    is_value,
    split,
)

Lines = Sequence[str]

_NUMBER = r"\d+(?:[.,]\d+)?(?:[eE][+-]?\d+)?"
_BLOCK_GAP_S = 1.0  # between two blocks of a LabChart file, which were recorded apart
_POLAR_RR_MODE, _POLAR_LAPS_ONLY = "238", "204"
_EMPATICA_SIGNALS = {64.0: ["BVP"], 4.0: ["EDA or temperature"], 1.0: ["HR"], 32.0: list("xyz")}
_EMPATICA_START = r"(1\d{9}(\.\d+)?|\d{4}-\d\d-\d\d \d\d:\d\d:\d\d)"


def find_device_layout(lines: Lines) -> Layout | None:
    """The layout that a known device's header states, or None."""
    return next(filter(None, (read(lines) for read in _READERS)), None) if lines else None


def _labchart(lines: Lines) -> Layout | None:
    top = {cells[0]: cells[1:] for cells in reversed(_cells(lines[:20], "\t")) if cells}
    if "Interval=" not in top and "ChannelTitle=" not in top:
        return None
    first = _index(lines, r"[ \"]*[-+\d]") or 0
    [row] = _cells([lines[first].partition("#")[0].rstrip()], "\t")
    titles = _trimmed(top.get("ChannelTitle=", []))
    if not titles or len(row) < len(titles):
        return None
    leading = ["date", "time_s"][2 - min(2, len(row) - len(titles)) :]
    units = [""] * len(leading) + top.get("UnitName=", [])
    step = re.fullmatch(rf"({_NUMBER}) ?(\w*)", "".join(top.get("Interval=", [])))
    step_s = _number(step[1]) * SECONDS_PER.get(to_unit(step[2]), 1.0) if step else 0.0
    return _layout(
        *(lines, "\t", leading + titles, units, first, step_s and 1 / step_s),
        heading=r"\w+=",
        same_in_each_block={key: top[key] for key in ("Interval=", "ChannelTitle=") if key in top},
        restart_gap_s=_BLOCK_GAP_S,
    )


def _labview(lines: Lines) -> Layout | None:
    at = _index(lines, r"X_Value[\t,;]")
    if at is None or not any(line.startswith("LabVIEW Measurement") for line in lines[:at]):
        return None
    separator = lines[at][len("X_Value")]
    top = {cells[0]: _trimmed(cells) for cells in _cells(lines[: at + 1], separator) if cells}
    names = top["X_Value"][: -1 if top["X_Value"][-1] == "Comment" else None]
    units = ["", *top.get("Y_Unit_Label", [""])[1:], *[""] * len(names)]
    units = ["s" if name == "X_Value" else unit for name, unit in zip(names, units, strict=False)]
    # LabVIEW writes a step of 1 where it knows none.
    steps_s = {_number(cell) for cell in top.get("Delta_X", [""])[1:] if is_value(cell)} - {0, 1}
    return _layout(
        *(lines, separator, names, units, at + 1, 1 / steps_s.pop() if len(steps_s) == 1 else 0.0),
        heading=r"[A-Za-z*].*",
        same_in_each_block={key: top[key][1:] for key in ("Delta_X", "X_Value") if key in top},
        restart_gap_s=0.0,  # its segments follow each other, and each may count from zero
    )


def _opensignals(lines: Lines) -> Layout | None:
    at, end = _index(lines[:5], r"# ?\{"), _index(lines[:10], "# ?EndOfHeader")
    if at is None or end is None:
        return None
    try:
        devices = json.loads(lines[at].lstrip("# ")).values()
        devices = sorted(devices, key=lambda device: device.get("position", 0))
        names = [name for device in devices for name in _opensignals_names(device)]
        rate_hz = float(devices[0]["sampling rate"])
    except (ValueError, LookupError, TypeError, AttributeError):
        return None
    unused = {i for i, name in enumerate(names) if re.fullmatch(r"nSeq|D[IO]|[IO]\d", name)}
    return _layout(lines, "\t", names, [], end + 1, rate_hz, unused=frozenset(unused))


def _opensignals_names(device: dict[str, Any]) -> list[str]:
    """The last columns are the analogue ones: `A1 ECG`."""
    names, sensors = list(map(str, device["column"])), list(map(str, device.get("sensor", [])))
    if sensors.count("XYZ") == 3:
        axes = iter("xyz")
        sensors = [f"ACC {next(axes)}" if sensor == "XYZ" else sensor for sensor in sensors]
    for i, sensor in enumerate(sensors[-len(names) :], max(0, len(names) - len(sensors))):
        names[i] += f" {sensor}" * (sensor != "RAW")
    return names


def _openbci(lines: Lines) -> Layout | None:
    if not lines[0].startswith("%OpenBCI"):
        return None
    body = ["\n" if line.startswith("%") and "=" in line else line for line in lines[1:]]
    head = "".join(lines[:10])
    rate = re.search(rf"Sample Rate = ({_NUMBER})", head)
    if not (rate and (layout := find_layout(["\n", *body]))):
        return None
    if not any(layout.names):  # before version 5 of its program
        count = re.search(r"Number of channels = (\d{1,2})", head)
        names = [
            "Sample Index",
            *(f"EXG Channel {i}" for i in range(int(count[1]) if count else 0)),
        ]
        layout = replace(layout, names=(names + layout.names)[: len(layout.names)])
    return replace(layout, rate_hz=_number(rate[1]), stamped_on_arrival=True)


def _acqknowledge(lines: Lines) -> Layout | None:
    at = _index(lines[:10], rf"{_NUMBER} \w+/sample")
    if at is None or not (count := re.match(r"(\d+) channels?", "".join(lines[at + 1 : at + 2]))):
        return None
    step, unit = re.split("[ /]", lines[at])[:2]
    step_s, first = _number(step) * SECONDS_PER.get(to_unit(unit), 0.0), at + 2 + 2 * int(count[1])
    described = [clean(line).strip(",;") for line in lines[at + 2 : first]]
    names, units = described[::2], described[1::2]
    while first < len(lines) and not lines[first].strip():
        first += 1
    if not step_s or first + 2 >= len(lines):
        return None
    separator = next((s for s in "\t;," if s in lines[first]), NO_SEPARATOR)
    if re.search(r"CH\d", lines[first]):
        # Under the channels' numbers stand their counts of samples.
        counts = not re.sub(r"\d{2,}|samples|[\s,;]", "", lines[first + 1])
        first += 2 if counts else 1
    has_time = len(_trimmed(_cells([lines[first]], separator)[0])) > len(names)
    # Its times have too few digits for a long recording, and the step says it all.
    names, units = ["horizontal scale"] * has_time + names, [""] * has_time + units
    unused = frozenset({0} if has_time else ())
    return _layout(lines, separator, names, units, first, 1 / step_s, unused=unused)


def _polar_hrm(lines: Lines) -> Layout | None:
    at = _index(lines, r"\[HRData\]")
    step = re.search(r"^Interval=(\d+)", "".join(lines[: at or 0]), re.MULTILINE)
    if at is None or not step or step[1] in ("0", _POLAR_LAPS_ONLY):
        return None
    if step[1] == _POLAR_RR_MODE:
        return _layout(lines, "\t", ["RR"], ["ms"], at + 1)
    return _layout(lines, "\t", ["HR"], ["bpm"], at + 1, 1 / int(step[1]))


def _polar_ppg(lines: Lines) -> Layout | None:
    if not re.match(r"Phone timestamp;.*;channel 0;.*ambient", lines[0]):
        return None
    names = [name.replace("channel", "PPG channel") for name in _cells(lines[:1], ";")[0]]
    return _layout(lines, ";", _trimmed(names), [], 1)


def _empatica(lines: Lines) -> Layout | None:
    if re.fullmatch(rf"{_EMPATICA_START}, ?IBI\s*", lines[0]):
        return _layout(lines, ",", ["time_s", "IBI"], ["s", "s"], 1)
    if len(lines) < 3 or not re.fullmatch(rf"{_EMPATICA_START}(, ?\1)*\s*", lines[0]):
        return None
    rate = re.fullmatch(r"(\d+(\.0*)?)(, ?\1)*\s*", lines[1])
    if not (rate and (names := _EMPATICA_SIGNALS.get(float(rate[1])))):
        return None
    return _layout(lines, ",", names, [], 2, float(rate[1]))


def _kubios_results(lines: Lines) -> Layout | None:
    start = _index(lines, r"\W*RR INTERVAL DATA and SPECTRUM")
    at = None if start is None else _index(lines[start : start + 8], r"\W*Time\W+RR interval")
    if start is None or at is None:
        return None
    at += start
    separator = next((s for s in ";\t," if s in lines[at]), None)
    if separator is None or at + 2 >= len(lines):
        return None
    names, units = _cells(lines[at : at + 2], separator)
    time = [to_key(name) for name in names].index("time")
    note = "only the first sample of the results is read" * (names.count(names[time]) > 1)
    return _layout(lines, separator, names[: time + 2], units, at + 2, note=note)


def _apple_watch(lines: Lines) -> Layout | None:
    head = "".join(lines[:20])
    rate = re.search(rf'^Sample Rate,"?({_NUMBER}) hertz', head, re.MULTILINE)
    if not rate or "\nLead," not in head or (at := _index(lines[:20], "Unit,")) is None:
        return None
    return _layout(lines, NO_SEPARATOR, ["ECG"], [], at + 1, _number(rate[1]))


def _biosppy(lines: Lines) -> Layout | None:
    at = _index(lines[:10], "# Labels:=")
    if at is None or not (layout := find_layout(lines)):
        return None
    names = lines[at].partition(":=")[2].strip().split("\t")
    return replace(layout, names=names) if len(names) == len(layout.names) else None


_READERS: tuple[Callable[[Lines], Layout | None], ...] = (
    *(_labchart, _labview, _opensignals, _openbci, _acqknowledge),
    *(_polar_hrm, _polar_ppg, _empatica, _kubios_results, _apple_watch, _biosppy),
)


def _layout(
    lines: Lines,
    separator: str,
    names: list[str],
    units: list[str],
    first: int,
    rate_hz: float = 0.0,
    **more: Any,
) -> Layout | None:
    rows = [cells[: len(names)] for cells in _cells(lines[first:], separator)]
    rows = [
        cells
        for cells in rows
        if not is_remark(cells) and (is_value(cells[0]) or is_missing(cells[0]) or "/" in cells[0])
    ]
    units = [*units, *[""] * len(names)][: len(names)]
    layout = Layout(separator, names, units, first, rows, round(rate_hz, 6), True, **more)
    return layout if rows and names else None


def _cells(lines: Lines, separator: str) -> list[list[str]]:
    return [[clean(cell) for cell in cells] for _, cells in split(lines, separator)]


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: max((i + 1 for i, cell in enumerate(cells) if cell), default=0)]


def _index(lines: Lines, pattern: str) -> int | None:
    return next((i for i, line in enumerate(lines) if re.match(pattern, line)), None)


def _number(text: str) -> float:
    return float(text.replace(",", "."))
