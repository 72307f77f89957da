"""`driver-vitals simulate`: a virtual driver's seat signal and its truth, in files or on a port."""

import argparse
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing
from dataclasses import astuple, fields
from pathlib import Path

from tqdm import tqdm

from driver_vitals.errors import InputError
from driver_vitals.recordings.tables import csv_writer
from driver_vitals.signals import SEAT_CHANNELS, SignalBlock
from driver_vitals.simulation.documents import shipped_names
from driver_vitals.simulation.driver import (
    MODELS,
    DriverSettings,
    Simulated,
    TrueBeat,
    VirtualDriver,
)
from driver_vitals.simulation.serial_port import PROTOCOLS, VirtualPort
from driver_vitals.simulation.timeline import LONGEST_DRIVE_S

FILE_STEP_S, PORT_STEP_S = 10.0, 0.02
SHORTEST_DRIVE_S = 0.01


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add, default = parser.add_argument, DriverSettings()
    scenarios, drivers = (", ".join(shipped_names(x)) for x in ("scenarios", "drivers"))
    add("--scenario", default=default.scenario, help=f"a YAML file, or one of: {scenarios}")
    add("--driver", default=default.physiology, help=f"a YAML file, or one of: {drivers}")
    add("--duration", type=float, metavar="S", help="default: the scenario's")
    add("--onset", type=float, metavar="S", help="when the events start; default: the scenario's")
    add("--seed", type=int, default=default.seed, help="for the noise and the population")
    add("--model", choices=MODELS, default=default.model, help="heart is the light one")
    add("--rate", type=float, default=default.rate_hz, metavar="HZ", help="of the signals")
    add("--road", default="", metavar="FILE", help="a recording to use as the road's vibration")
    add("--extra-road-db", type=float, default=0.0, metavar="DB", help="make the road rougher")
    add(
        "--artery",
        action="append",
        default=[],
        help="write its pressure and flow to waves.csv; a name or a number; repeatable",
    )
    add("--out", type=Path, metavar="DIR", help="folder for seat.csv and beats.csv")
    add("--port", type=Path, metavar="PATH", help="be a serial sensor at PATH, in real time")
    add("--protocol", choices=PROTOCOLS, default="binary", help="what the port speaks")


def run(arguments: argparse.Namespace) -> int:
    _check_flags(arguments)
    settings = DriverSettings(
        scenario=arguments.scenario,
        physiology=arguments.driver,
        seed=arguments.seed,
        onset_s=DriverSettings.onset_s if arguments.onset is None else arguments.onset,
        model=arguments.model,
        rate_hz=arguments.rate,
        road_recording=arguments.road,
        extra_road_db=arguments.extra_road_db,
    )
    driver = VirtualDriver(settings, arguments.artery)
    duration_s = arguments.duration or driver.duration_s
    if driver.events and driver.events[0].at_s >= duration_s:
        first_s = driver.events[0].at_s
        print(f"note: the drive ends before its first event at {first_s:g} s", file=sys.stderr)
    driver.warm_up()
    drive = _stretches(driver, duration_s, PORT_STEP_S if arguments.port else FILE_STEP_S)
    if arguments.port:
        drive = _spoken(drive, arguments.port, arguments.protocol)
    if arguments.out:
        _write(drive, arguments.out, driver.wave_channels if arguments.artery else ())
    else:
        for _ in drive:
            pass
    return 0


def _check_flags(arguments: argparse.Namespace) -> None:
    if not (arguments.out or arguments.port):
        raise InputError("give --out DIR for files, or --port PATH for a serial port")
    if arguments.artery and not arguments.out:
        raise InputError("--artery needs --out")
    for flag, lowest_s in (("duration", SHORTEST_DRIVE_S), ("onset", 0)):
        value_s = getattr(arguments, flag)
        if value_s is not None and not lowest_s <= value_s <= LONGEST_DRIVE_S:
            raise InputError(
                f"--{flag} must be {lowest_s:g} to {LONGEST_DRIVE_S:g} s, not {value_s:g}"
            )


def _stretches(driver: VirtualDriver, duration_s: float, step_s: float) -> Iterator[Simulated]:
    layout = "{l_bar}{bar}| {n:.0f} of {total:.0f} s"
    with tqdm(total=duration_s, bar_format=layout, disable=None, leave=False) as progress:
        while (left_s := duration_s - driver.asked_s) > 0.5 / driver.rate_hz:
            yield driver.advance(min(step_s, left_s))
            progress.update(min(step_s, left_s))


def _spoken(drive: Iterator[Simulated], link: Path, protocol: str) -> Iterator[Simulated]:
    with closing(VirtualPort(link, protocol)) as port:
        print(f"speaking the {protocol} protocol on {link}", flush=True)
        started_s = time.monotonic()
        for simulated in drive:
            time.sleep(max(0.0, started_s + simulated.waves.end_s - time.monotonic()))
            port.send(simulated.block)
            yield simulated


def _write(drive: Iterator[Simulated], out: Path, wave_channels: tuple[str, ...]) -> None:
    with ExitStack() as files:
        seat = files.enter_context(csv_writer(out / "seat.csv", ("time_s", *SEAT_CHANNELS)))
        header = [item.name for item in fields(TrueBeat)]
        beats = files.enter_context(csv_writer(out / "beats.csv", header))
        if wave_channels:
            waves = files.enter_context(csv_writer(out / "waves.csv", ("time_s", *wave_channels)))
        for simulated in drive:
            for row in _rows(simulated.seat):
                seat.write(row)
            for beat in simulated.beats:
                beats.write(astuple(beat))
            for row in _rows(simulated.waves) if wave_channels else ():
                waves.write(row)
    names = "seat.csv, beats.csv" + (", waves.csv" if wave_channels else "")
    print(f"wrote {names} in {out}")


def _rows(block: SignalBlock) -> Iterator[tuple[float, ...]]:
    for index, values in enumerate(block.samples.tolist(), block.first_sample):
        yield (index / block.rate_hz, *values)
