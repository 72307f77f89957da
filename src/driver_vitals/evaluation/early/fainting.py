"""Tilt tests, rendered as a seat signal whose beats are as large as the pulse pressure."""

from collections.abc import Sequence
from math import inf, isnan
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.signal import oaconvolve

from driver_vitals.comparison.tables import Table
from driver_vitals.core.signals import Floats, SignalBlock
from driver_vitals.evaluation.early.watching import Spell, files, rows, watch_signal
from driver_vitals.evaluation.rendering.road import ROADS
from driver_vitals.evaluation.rendering.seat import (
    RATE_HZ,
    SIMULATED,
    Rendering,
    cut_beats,
    on_road,
)
from driver_vitals.risk.events import Cause, Level
from driver_vitals.simulation.seat import Ride, render_seat

AHEAD_S = 120.0
RENDERINGS = (
    Rendering(SIMULATED, 3, 10.0, ROADS[0]),
    Rendering("chest_scg", 1, 10.0, ROADS[1]),
)
# No beat is drawn as nothing or as a blow, whatever the finger cuff reads.
_INTERVALS_S, _STRENGTHS = (0.3, 3.0), (0.1, 2.5)
_SHAPE_LEAD_S = 0.2  # a cut beat begins this long before its mark
_SLOWED, _CREST_S, _NOW_S = 0.8, 120, 15  # the baseline: the rate falls by a fifth


class Tilt(NamedTuple):
    name: str
    nadir_s: float  # NaN for a control
    beats_s: Floats
    strengths: Floats


def tables(data: Path, quick: bool) -> list[Table]:
    tilts = read_tilts(data)
    tilts = tilts[-1:] if quick else tilts
    summary, details = (
        [],
        [[tilt.name, "control" if isnan(tilt.nadir_s) else "faint"] for tilt in tilts],
    )
    titles = []
    for how in RENDERINGS[: 1 if quick else None]:
        titles.append(f"{how.shape}, {how.channels} ch., {how.snr_db:g} dB")
        spells = [watch_signal(render(data, tilt, how)).spells for tilt in tilts]
        near = [[x for x in own if x.cause is Cause.FAINT_NEAR] for own in spells]
        raised = [[x for x in own if x.level >= Level.CAUTION] for own in spells]
        summary.append([titles[-1], *_counts(tilts, near), *_counts(tilts, raised)])
        for row, tilt, own in zip(details, tilts, raised, strict=True):
            row.append(_story(tilt, own))
    slowed = _counts(tilts, [_slowings(tilt) for tilt in tilts])
    summary.append(["baseline: the true rate falls by a fifth", *slowed, "", ""])
    header = ["faints, `faint_near`", "controls, `faint_near`", "faints, any", "controls, any"]
    return [
        Table("Faints (rendered from real): records warned", ["rendering", *header], summary),
        Table("Faints (rendered from real), by record", ["record", "group", *titles], details),
    ]


def read_tilts(data: Path) -> list[Tilt]:
    tilts = []
    for row in rows(files(data / "fainting", "index.csv")[0]):
        table = np.genfromtxt(data / "fainting" / f"{row['record']}.csv", delimiter=",")[1:]
        time_s, interval_s, systolic, diastolic = table[np.isfinite(table).all(axis=1)].T
        phase = np.cumsum(np.gradient(time_s) / np.clip(interval_s, *_INTERVALS_S))
        beats_s = np.interp(np.arange(1, phase[-1]), phase, time_s)
        pulse_mmhg = np.interp(beats_s, time_s, systolic - diastolic)
        strengths = np.clip(pulse_mmhg / np.median(pulse_mmhg), *_STRENGTHS)
        tilts.append(Tilt(row["record"], float(row["nadir_s"] or "nan"), beats_s, strengths))
    return tilts


def render(data: Path, tilt: Tilt, how: Rendering) -> SignalBlock:
    duration_s = float(tilt.beats_s[-1])
    if how.shape == SIMULATED:
        still = Ride(snr_db=200.0, bumps_per_min=0.0)
        body = render_seat(
            tilt.beats_s, tilt.strengths, duration_s, rate_hz=RATE_HZ, seed=how.seed, ride=still
        ).samples
    else:
        kicks = np.zeros(round(duration_s * RATE_HZ) + 1)
        kicks[np.round(tilt.beats_s * RATE_HZ).astype(int)] = tilt.strengths
        body = oaconvolve(kicks, cut_beats(data, how.shape).mean(axis=0))
        body = body[round(_SHAPE_LEAD_S * RATE_HZ) : len(kicks)]
    return on_road(data, body, duration_s, how)


def _warnings(tilt: Tilt, spells: Sequence[Spell]) -> list[Spell]:
    """Of a faint, those that begin in the two minutes before its nadir. Of a control, all."""
    ahead_s = (-inf, inf) if isnan(tilt.nadir_s) else (tilt.nadir_s - AHEAD_S, tilt.nadir_s)
    return [spell for spell in spells if ahead_s[0] <= spell.start_s <= ahead_s[1]]


def _counts(tilts: Sequence[Tilt], spells: Sequence[Sequence[Spell]]) -> list[str]:
    warned = np.array([bool(_warnings(*pair)) for pair in zip(tilts, spells, strict=True)])
    control = np.isnan([tilt.nadir_s for tilt in tilts])
    return [f"{warned[group].sum()} of {group.sum()}" for group in (~control, control)]


def _story(tilt: Tilt, spells: Sequence[Spell]) -> str:
    firsts = {spell.cause: spell for spell in reversed(_warnings(tilt, spells))}
    words = [
        f"`{spell.cause.name.lower()}`"
        + ("" if isnan(tilt.nadir_s) else f" {tilt.nadir_s - spell.start_s:.0f} s ahead")
        for spell in sorted(firsts.values())
    ]
    return ", ".join(words) or "nothing"


def _slowings(tilt: Tilt) -> list[Spell]:
    seconds = np.arange(tilt.beats_s[-1])
    counts = np.interp(seconds, tilt.beats_s, np.arange(len(tilt.beats_s)))
    rates = counts[_NOW_S:] - counts[:-_NOW_S]
    return [
        Spell(now + _NOW_S, now + _NOW_S + 1, Level.CAUTION, Cause.FAINT_NEAR)
        for now in range(_CREST_S, len(rates))
        if rates[now] <= _SLOWED * rates[now - _CREST_S : now].max()
    ]
