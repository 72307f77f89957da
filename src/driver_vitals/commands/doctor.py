"""`driver-vitals doctor`: listens to a sensor and says what to change. Exits with 1 if anything."""

import argparse
import os
from pathlib import Path
from typing import Any

import numpy as np

from driver_vitals.commands.graph_options import require_ros
from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import SignalBlock
from driver_vitals.sensor.accelerometer import AccelerometerSettings
from driver_vitals.sensor.axes import AXES, PulseAxis
from driver_vitals.sensor.decoder import SensorSettings
from driver_vitals.sensor.doctor import devices, serial_line
from driver_vitals.sensor.doctor.notes import Heard, Note
from driver_vitals.sensor.sound import SoundSettings
from driver_vitals.sensor.strap import ANY, StrapSettings

LONGEST_S = 600.0
# The flags that each source takes.
FLAGS = {
    "port": ("baud", "protocol", "rate", "channels", "plot"),
    "audio": ("channels", "plot"),
    "imu": ("rate", "plot"),
    "strap": (),
}
HIGHEST_DOMAIN = 232


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "With no source it lists the devices and checks ROS. Example: driver-vitals doctor "
        "--port /dev/ttyACM0 --baud 115200 --plot seat.png"
    )
    source = parser.add_mutually_exclusive_group()
    source.add_argument("--port", metavar="DEVICE", help="serial device, or socket://host:port")
    source.add_argument(
        "--audio", nargs="?", const="default", metavar="CARD", help="sound card, by number or name"
    )
    source.add_argument("--imu", metavar="TOPIC", help="an accelerometer's sensor_msgs/Imu topic")
    source.add_argument(
        "--strap", nargs="?", const=ANY, metavar="STRAP", help="chest strap, by address or name"
    )
    parser.add_argument("--baud", type=int, help="speed of the serial line")
    parser.add_argument("--protocol", help="auto, text or binary")
    parser.add_argument("--rate", type=float, help="sampling rate in Hz, to be checked")
    parser.add_argument("--channels", help="which column or input is which channel")
    parser.add_argument("--seconds", type=float, default=15.0, help="time to listen (default 15)")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="save a .png, .svg or .pdf")


def run(arguments: argparse.Namespace) -> int:
    source = next((name for name in FLAGS if getattr(arguments, name) is not None), "")
    for flag in FLAGS["port"]:
        if getattr(arguments, flag) is not None and flag not in FLAGS.get(source, ()):
            takers = " or ".join(f"--{name}" for name in FLAGS if flag in FLAGS[name])
            raise InputError(f"--{flag} goes with {takers}")
    if not 0 < arguments.seconds <= LONGEST_S:
        raise InputError(f"--seconds must be over 0 and at most {LONGEST_S:g}")
    if arguments.plot:
        from driver_vitals.sensor.doctor.plot import check_plot_path

        check_plot_path(arguments.plot)
    heard = _listen(source, arguments) if source else Heard(devices.device_notes())
    problems = _show(heard.notes)
    if signal := heard.signal():
        problems += _show(_signal_notes(signal, arguments.plot))
    elif arguments.plot:
        _show([Note("plot", "not saved: there are no samples to draw")])
    problems += _show(_ros_notes())
    print(f"\n{problems} to change." if problems else "\nNothing to change.")
    return int(problems > 0)


def _listen(source: str, arguments: argparse.Namespace) -> Heard:
    flags = {"baud": "baud", "protocol": "protocol", "rate": "rate_hz", "channels": "channels"}
    values = {name: getattr(arguments, flag) for flag, name in flags.items()}
    given: dict[str, Any] = {name: value for name, value in values.items() if value is not None}
    seconds = arguments.seconds
    print(f"Listening for {seconds:g} s. Sit back and keep still.\n", flush=True)
    if source == "port":
        return serial_line.listen(SensorSettings(port=arguments.port, **given), seconds)
    if source == "audio":
        return devices.listen_to_sound(SoundSettings(device=arguments.audio, **given), seconds)
    if source == "strap":
        return devices.listen_to_strap(StrapSettings(device=arguments.strap), seconds)
    _require_working_ros()
    from driver_vitals.ros.checkup import listen_to_imu

    return listen_to_imu(AccelerometerSettings(topic=arguments.imu, **given), seconds)


def _signal_notes(signal: SignalBlock, plot: Path | None) -> list[Note]:
    from driver_vitals.sensor.doctor.channels import examine

    if set(signal.channels) == set(AXES):
        signal = _with_combined_axes(signal)
    notes, channels = examine(signal)
    if plot and channels:
        from driver_vitals.sensor.doctor.plot import save_plot

        save_plot(plot, channels, signal.rate_hz)
        notes.append(Note("plot", f"saved to {plot}"))
    return notes


def _with_combined_axes(signal: SignalBlock) -> SignalBlock:
    axis = PulseAxis()
    axis.process(signal)
    samples = np.column_stack([signal.samples, signal.samples @ axis.combiner.direction])
    return SignalBlock((*signal.channels, "combined"), signal.rate_hz, 0, samples)


def _require_working_ros() -> None:
    from driver_vitals.ros.transport import require_middleware

    require_ros()
    require_middleware()
    domain = os.environ.get("ROS_DOMAIN_ID") or "0"
    if not (domain.isdecimal() and int(domain) <= HIGHEST_DOMAIN):
        raise InputError(f"ROS_DOMAIN_ID is {domain!r}: set it to 0 to {HIGHEST_DOMAIN}")


def _ros_notes() -> list[Note]:
    try:
        _require_working_ros()
        from driver_vitals.ros.checkup import setup_notes

        return setup_notes()
    except (InputError, ImportError, RuntimeError) as error:  # rclpy's own are RuntimeErrors
        return [Note("ROS", str(error), "see docs/install.md; analyze works without ROS")]


def _show(notes: list[Note]) -> int:
    for subject, text, advice in notes:
        print(f"{'PROBLEM' if advice else '':<8} {subject:<10} {text}", flush=True)
        if advice:
            print(f"{'':<19} -> {advice}", flush=True)
    return sum(bool(note.advice) for note in notes)
