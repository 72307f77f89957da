"""`driver-vitals simulate`: a virtual driver's seat signal and its truth, in files or on a port."""

import argparse
import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from tqdm import tqdm

from driver_vitals.core.errors import InputError
from driver_vitals.simulation.documents import shipped_names
from driver_vitals.simulation.drive_files import drive_files
from driver_vitals.simulation.driver import (
    MODEL_HELP,
    MODELS,
    DriverSettings,
    Simulated,
    VirtualDriver,
)
from driver_vitals.simulation.serial_port import PROTOCOLS, VirtualPort
from driver_vitals.simulation.timeline import LONGEST_DRIVE_S

FILE_STEP_S, PORT_STEP_S = 10.0, 0.02
PORT_LINGER_S = 0.5  # closing a terminal discards what its reader has not yet taken
SHORTEST_DRIVE_S = 0.01


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add, default = parser.add_argument, DriverSettings()
    scenarios, drivers = (", ".join(shipped_names(x)) for x in ("scenarios", "drivers"))
    add("--scenario", default=default.scenario, help=f"a YAML file, or one of: {scenarios}")
    add("--driver", default=default.physiology, help=f"a YAML file, or one of: {drivers}")
    add("--duration", type=float, metavar="S", help="default: the scenario's")
    add("--onset", type=float, metavar="S", help="when the events start; default: the scenario's")
    add("--seed", type=int, default=default.seed, help="for the noise and the population")
    add("--model", choices=MODELS, default=default.model, help=MODEL_HELP)
    add("--rate", type=float, default=default.rate_hz, metavar="HZ", help="of the signals")
    add("--road", default="", metavar="FILE", help="a recording to use as the road's vibration")
    add("--extra-road-db", type=float, default=0.0, metavar="DB", help="make the road rougher")
    add(
        "--artery",
        action="append",
        metavar="ARTERY[:PLACE]",
        default=[],
        help="write its pressure and flow to waves.csv; a name or a number; PLACE runs from 0 to 1 "
        "along it; repeatable",
    )
    add("--ecg", action="store_true", help="add an ECG to seat.csv")
    add("--ppg", action="store_true", help="add a finger PPG to seat.csv")
    add("--strap", action="store_true", help="write a heart rate strap's intervals to strap.csv")
    add("--out", type=Path, metavar="DIR", help="folder for seat.csv, beats.csv and controls.csv")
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
        ecg=arguments.ecg,
        ppg=arguments.ppg,
        strap=arguments.strap,
    )
    driver = VirtualDriver(settings, arguments.artery)
    duration_s = arguments.duration or driver.duration_s
    if driver.events and driver.events[0].at_s >= duration_s:
        first_s = driver.events[0].at_s
        print(f"note: the drive ends before its first event at {first_s:g} s", file=sys.stderr)
    driver.warm_up()
    drive = _stretches(driver, duration_s, PORT_STEP_S if arguments.port else FILE_STEP_S)
    with _interrupted_by_sigterm(), ExitStack() as outputs:
        sinks = []
        if arguments.out:
            waves = driver.wave_channels if arguments.artery else ()
            sinks.append(
                outputs.enter_context(
                    drive_files(arguments.out, driver.pulse_channels, waves, arguments.strap)
                )
            )
        if arguments.port:
            sinks.append(outputs.enter_context(_port(arguments.port, arguments.protocol)))
        for simulated in drive:
            for sink in sinks:
                sink(simulated)
    return 0


def _check_flags(arguments: argparse.Namespace) -> None:
    if not (arguments.out or arguments.port):
        raise InputError("give --out DIR for files, or --port PATH for a serial port")
    for flag in ("artery", "ecg", "ppg", "strap"):
        if getattr(arguments, flag) and not arguments.out:
            raise InputError(f"--{flag} needs --out")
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


@contextmanager
def _interrupted_by_sigterm() -> Iterator[None]:
    """A port's link that is left behind would soon name somebody else's terminal."""
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)


@contextmanager
def _port(link: Path, protocol: str) -> Iterator[Callable[[Simulated], None]]:
    def speak(simulated: Simulated) -> None:
        time.sleep(max(0.0, started_s + simulated.seat.end_s - time.monotonic()))
        port.send(simulated.block)

    with closing(VirtualPort(link, protocol)) as port:
        print(f"speaking the {protocol} protocol on {link}", flush=True)
        started_s = time.monotonic()
        yield speak
        time.sleep(PORT_LINGER_S)
