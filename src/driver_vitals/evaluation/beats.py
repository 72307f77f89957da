"""Beat detection on real recordings, under real road vibration, and over the range of rhythms."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import nan
from pathlib import Path
from statistics import fmean

import numpy as np

from driver_vitals.biosignals.events import Beat
from driver_vitals.biosignals.extractor import Extractor, ExtractorSettings
from driver_vitals.comparison.agreement import HEADER, Agreement, figure, percent, plot_agreements
from driver_vitals.comparison.beat_scoring import BeatScore, match_beats, score_beats
from driver_vitals.comparison.tables import Table
from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import IMU_CHANNEL, SEAT_CHANNELS, Floats, SignalBlock
from driver_vitals.evaluation.rendering import road
from driver_vitals.simulation.seat import Ride, render_seat

DEFAULT, REPORT = "adaptive", "report"
SINGLE_SNRS_DB, CANCELLED_SNR_DB = (6.0, 0.0), -10.0
METRONOME_BPM = 70.0
LIVE_BLOCK_S, LATE_S = 0.02, 0.5
RATES_BPM = (30, 45, 70, 120, 180, 240)
IRREGULAR_S = (0.4, 1.2)
SIMULATED_S, SIMULATED_RATE_HZ, SIMULATED_SNR_DB = 90.0, 500.0, 6.0


@dataclass(frozen=True, eq=False)
class Record:
    name: str
    samples: Floats
    rate_hz: float
    beats_s: Floats

    def block(self, samples: Floats, channels: tuple[str, ...] = SEAT_CHANNELS[:1]) -> SignalBlock:
        return SignalBlock(channels, self.rate_hz, 0, samples.reshape(len(samples), -1))


def run_suite(data: Path, out: Path | None, quick: bool) -> list[Table]:
    records = load_records(data)[-1 if quick else 0 :]
    roads = road.ROADS[: 1 if quick else None]
    return [
        _by_record(data, records),
        _by_road(data, records, roads),
        _road_alone(data, roads),
        _intervals(records, out),
        _timeliness(records),
        _rhythms(RATES_BPM[-1 if quick else 0 :]),
    ]


def load_records(data: Path) -> list[Record]:
    """The vibration recordings that have reference beats."""
    records = []
    for labels in sorted((data / "vibration").glob("*.beats.csv")):
        name = labels.name.removesuffix(".beats.csv")
        beats_s = np.loadtxt(labels, delimiter=",", skiprows=1, usecols=0, ndmin=1)
        records.append(Record(name, *road.load_signal(labels.with_name(f"{name}.csv")), beats_s))
    if not records:
        raise InputError(f"{data / 'vibration'}: no *.beats.csv files; see --data")
    return records


def find_beats(block: SignalBlock, method: str = DEFAULT) -> Floats:
    events = Extractor(ExtractorSettings(method=method)).process(block)
    return np.array([event.time_s for event in events if isinstance(event, Beat)])


def publication_times(block: SignalBlock) -> tuple[Floats, Floats]:
    """When each beat happened and when it was published, in blocks like a live sensor's."""
    extractor, size, times_s = Extractor(), max(1, int(LIVE_BLOCK_S * block.rate_hz)), []
    for first in range(0, len(block.samples), size):
        part = SignalBlock(block.channels, block.rate_hz, first, block.samples[first:][:size])
        times_s += [(x.time_s, part.end_s) for x in extractor.process(part) if isinstance(x, Beat)]
    happened_s, published_s = np.reshape(times_s, (-1, 2)).T
    return happened_s, published_s


def _metronome(block: SignalBlock) -> Floats:
    return np.arange(0, block.end_s, 60 / METRONOME_BPM)


def _mean_cells(scores: Sequence[BeatScore]) -> list[str]:
    errors_ms = [score.interval_error_ms for score in scores if score.interval_error_ms >= 0]
    return [figure(fmean(x.f1 for x in scores), 3), figure(fmean(errors_ms or [nan]))]


def _by_record(data: Path, records: list[Record]) -> Table:
    def scores(record: Record, find: Callable[[SignalBlock], Floats]) -> list[BeatScore]:
        vibration = road.load_road(data, road.ROADS[0], record.rate_hz)
        mixes = [road.mix_one(record.samples, vibration, record.rate_hz, x) for x in SINGLE_SNRS_DB]
        return [
            score_beats(find(record.block(x)), record.beats_s) for x in (record.samples, *mixes)
        ]

    def row(name: str, lines: list[list[BeatScore]]) -> list[str]:
        clean, *noisy = zip(*lines, strict=True)
        return [name, *_mean_cells(clean), *(_mean_cells(column)[0] for column in noisy)]

    ours = [scores(record, find_beats) for record in records]
    rows = [row(record.name, [line]) for record, line in zip(records, ours, strict=True)]
    rows += [
        row("mean", ours),
        row("mean, report method", [scores(x, lambda y: find_beats(y, REPORT)) for x in records]),
        row(f"mean, a beat at {METRONOME_BPM:g} bpm", [scores(x, _metronome) for x in records]),
    ]
    header = ["record", "F1", "interval error, ms", *(f"F1 at {x:g} dB" for x in SINGLE_SNRS_DB)]
    return Table(f"Beats on one channel (real), clean and with {road.ROADS[0]} added", header, rows)


def _by_road(data: Path, records: list[Record], roads: Sequence[str]) -> Table:
    scores: dict[str, dict[str, list[float]]] = {}
    for name in roads:
        for seed, record in enumerate(records):
            vibration = road.load_road(data, name, record.rate_hz)
            for case, beats_s in _road_cases(record, vibration, seed).items():
                f1 = score_beats(beats_s, record.beats_s).f1
                scores.setdefault(case, {}).setdefault(name, []).append(f1)
    rows = []
    for case, by_road in scores.items():
        means = [fmean(f1s) for f1s in by_road.values()]
        rows.append([case, *(figure(mean, 3) for mean in (*means, fmean(means)))])
    title = "Mean F1 under each road (real signals, mixed; the transfer paths are simulated)"
    return Table(title, ["input", *roads, "mean"], rows)


def _road_cases(record: Record, vibration: Floats, seed: int) -> dict[str, Floats]:
    mix, level = (record.samples, vibration, record.rate_hz), f"{CANCELLED_SNR_DB:g} dB"
    three = record.block(road.mix_three(*mix, CANCELLED_SNR_DB, seed=seed), SEAT_CHANNELS)
    pair = road.mix_with_imu(*mix, CANCELLED_SNR_DB, seed=seed)
    return {
        **{
            f"one channel, {snr_db:g} dB": find_beats(record.block(road.mix_one(*mix, snr_db)))
            for snr_db in SINGLE_SNRS_DB
        },
        f"three channels, {level}": find_beats(three),
        f"one channel and an IMU, {level}": find_beats(record.block(pair, ("left", IMU_CHANNEL))),
        f"the left channel alone, {level}": find_beats(record.block(three.samples[:, 0])),
        f"report method, {level}": find_beats(three, REPORT),
    }


def _road_alone(data: Path, roads: Sequence[str]) -> Table:
    rows = []
    for name in roads:
        samples, rate_hz = road.load_signal(data / "road" / f"{name}.csv")
        one = SignalBlock(SEAT_CHANNELS[:1], rate_hz, 0, samples[:, None])
        three = SignalBlock(SEAT_CHANNELS, rate_hz, 0, road.heard_in_seat(samples, rate_hz))
        counts = len(find_beats(one)), len(find_beats(three)), len(find_beats(one, REPORT))
        rows.append([name, figure(one.end_s, 0), *(figure(60 * x / one.end_s) for x in counts)])
    header = ["road", "seconds", "one channel", "three channels", "report method"]
    return Table("Beats a minute from road vibration alone (real)", header, rows)


def _intervals(records: list[Record], out: Path | None) -> Table:
    agreements = {}
    for method in (DEFAULT, REPORT):
        matches = [match_beats(find_beats(x.block(x.samples), method), x.beats_s) for x in records]
        agreements[f"Interval, {method} method, ms"] = Agreement.pooled(
            [Agreement(1e3 * x.found_intervals_s, 1e3 * x.reference_intervals_s) for x in matches]
        )
    if out is not None:
        plot_agreements(agreements, out / "beats.png")
    rows = [[name, *agreement.cells()] for name, agreement in agreements.items()]
    return Table("Beat intervals of the clean records (real), pooled", ["quantity", *HEADER], rows)


def _timeliness(records: list[Record]) -> Table:
    rows = []
    for record in records:
        happened_s, published_s = publication_times(record.block(record.samples))
        first_s = published_s.min(initial=np.inf)
        delays_s = (published_s - happened_s)[happened_s > first_s]
        delays_s = delays_s if len(delays_s) else np.array([nan])
        cells = (figure(x, 2) for x in (first_s, np.median(delays_s), delays_s.max()))
        rows.append([record.name, *cells, percent(fmean(delays_s > LATE_S))])
    header = ["record", "first beats, s", "median delay, s", "longest, s", f"over {LATE_S:g} s"]
    return Table(f"Publication of beats (real), in blocks of {LIVE_BLOCK_S:g} s", header, rows)


def _rhythms(rates_bpm: Sequence[int]) -> Table:
    random, count = np.random.default_rng(0), round(SIMULATED_S * max(RATES_BPM) / 60)
    rhythms = {f"{x} bpm": 60 / x * random.normal(1, 0.02, count) for x in rates_bpm}
    rhythms["random intervals of {:g} to {:g} s".format(*IRREGULAR_S)] = random.uniform(
        *IRREGULAR_S, count
    )
    rows = []
    for seed, (name, intervals_s) in enumerate(rhythms.items()):
        beats_s = np.cumsum(intervals_s) - intervals_s[0] / 2
        beats_s = beats_s[beats_s < SIMULATED_S - LATE_S]
        ride = Ride(snr_db=SIMULATED_SNR_DB)
        block = render_seat(
            beats_s, 1.0, SIMULATED_S, rate_hz=SIMULATED_RATE_HZ, seed=seed, ride=ride
        )
        ours, report = (score_beats(find_beats(block, x), beats_s) for x in (DEFAULT, REPORT))
        rows.append([name, *_mean_cells([ours]), figure(report.f1, 3)])
    title = f"Rhythms (simulated), three channels on a road at {SIMULATED_SNR_DB:g} dB"
    return Table(title, ["rhythm", "F1", "interval error, ms", "F1, report method"], rows)
