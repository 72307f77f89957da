"""The launch arguments, which are also the flags of `run` and `demo`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from driver_vitals.core.errors import InputError
from driver_vitals.wiring.nodes import NAMESPACE, SOURCES

ALL_MODES = tuple(SOURCES)
PACED_MODES = ("simulation", "replay")
VEHICLE, SIMULATION, REPLAY = (("vehicle",), ("simulation",), ("replay",))


def flag(text: str) -> bool:
    if text.lower() not in ("true", "false", "1", "0"):
        raise ValueError(text)
    return text.lower() in ("true", "1")


def cuff(text: str) -> tuple[float, float]:
    systolic, diastolic = text.split("/")
    return float(systolic), float(diastolic)


@dataclass(frozen=True)
class Option:
    """A launch argument and its command-line flag. Left empty, the parameter file decides."""

    description: str
    convert: Callable[[str], Any] = str
    modes: tuple[str, ...] = ALL_MODES
    sets: tuple[str, ...] = ()  # node.parameter
    default: str = ""  # where no parameter holds it
    bare: str = ""  # the value of a flag that is given without one


def _playback(name: str, description: str, convert: Callable[[str], Any] = str) -> Option:
    return Option(description, convert, REPLAY, (f"playback.{name}",))


OPTIONS = {
    "port": Option("serial device of the sensor", str, VEHICLE, ("seat_sensor.port",)),
    "baud": Option("speed of the serial line", int, VEHICLE, ("seat_sensor.baud",)),
    "protocol": Option("auto, text or binary", str, VEHICLE, ("seat_sensor.protocol",)),
    "audio": Option(
        "sound card of the sensor, by number or name, in place of a serial device",
        modes=VEHICLE,
        sets=("sound_card.device",),
        bare="default",
    ),
    "imu": Option(
        "sensor_msgs/Imu topic of an accelerometer in the seat, in place of a serial device",
        modes=VEHICLE,
        sets=("accelerometer.topic",),
    ),
    "strap": Option(
        "Bluetooth chest strap, by address or name, alone or beside the seat's sensor",
        modes=VEHICLE,
        sets=("chest_strap.device",),
        bare="any",
    ),
    "controls": Option(
        "the steering: topic, joint_state, autoware or can in a vehicle; a table in a replay",
        modes=VEHICLE + REPLAY,
        sets=("controls_monitor.source", "playback.controls"),
    ),
    "path": _playback("path", "bag or recording to replay"),
    "beside": _playback("beside", "ECG, PPG or strap files of the same drive, apart by commas"),
    "topic": _playback("topic", "signal topic in another rig's bag"),
    "sheet": _playback("sheet", "sheet of a spreadsheet"),
    "time_column": _playback("time_column", "the file's time column by name or number, or none"),
    "time_unit": _playback("time_unit", "unit of the time column, such as ms"),
    "encoding": _playback("encoding", "code page of a text file, such as cp1252"),
    "decimal": _playback("decimal", "decimal mark of a text file: point or comma"),
    "date_order": _playback("date_order", "how to read 01/02/2024: dmy or mdy"),
    "loop": _playback("loop", "start again at the end", flag),
    "start_s": _playback("start_s", "seconds to skip at the start", float),
    "clock": _playback("clock", "publish the recording's time on /clock", flag),
    "rate": Option(
        "sampling rate in Hz; 0 takes it from the sensor or the file",
        float,
        VEHICLE + REPLAY,
        ("seat_sensor.rate_hz", "accelerometer.rate_hz", "playback.rate_hz"),
    ),
    "channels": Option(
        "which column is which channel",
        str,
        VEHICLE + REPLAY,
        ("seat_sensor.channels", "sound_card.channels", "playback.channels"),
    ),
    "scenario": Option(
        "name or YAML file of the scenario", str, SIMULATION, ("virtual_driver.scenario",)
    ),
    "seed": Option("which virtual driver", int, SIMULATION, ("virtual_driver.seed",)),
    **{
        f"wears_{name}": Option(
            f"the virtual driver wears {device}", flag, SIMULATION, (f"virtual_driver.{name}",)
        )
        for name, device in (("ecg", "an ECG"), ("ppg", "a finger PPG"), ("strap", "a chest strap"))
    },
    "steers": Option(
        "the virtual driver's steering is wired", flag, SIMULATION, ("virtual_driver.controls",)
    ),
    "speed": Option(
        "multiple of real time", float, PACED_MODES, ("virtual_driver.speed", "playback.speed")
    ),
    "driver": Option(
        "profile that keeps the calibration and the baseline",
        sets=("blood_pressure_estimator.driver", "risk_inference.driver"),
    ),
    "cuff": Option("cuff reading in mmHg, such as 120/80", cuff),
    "method": Option(
        "beat detector: adaptive, kaneko or one of your own", sets=("biosignal_extractor.method",)
    ),
    "rules": Option(
        "alert rules of your own, apart by commas", sets=("risk_inference.extra_rules",)
    ),
    "adapter": Option(
        "none, simulated, ackermann, autoware, autoware_diagnostics, can, j1939, twist "
        "or one of your own",
        sets=("responder.adapter",),
    ),
    "actuate": Option("let the responder brake the vehicle", flag, sets=("responder.actuate",)),
    "vehicle": Option("braking preset: bus, truck or car", sets=("responder.vehicle",)),
    "wheelbase": Option(
        "in metres, for the ackermann adapter", float, sets=("responder.ackermann_wheelbase_m",)
    ),
    "can_interface": Option(
        "a python-can interface, or ros2_socketcan", sets=("responder.can_interface",)
    ),
    "can_channel": Option("channel of the CAN interface", sets=("responder.can_channel",)),
    "override": Option(
        "let a distinct action by the driver end a stop",
        flag,
        sets=("responder.driver_overrides_stop",),
    ),
    "notify": Option("URL to which each stop is posted", sets=("notifier.url",)),
    "drill": Option(
        "mark what is posted as a drill; a simulation or a replay posts nothing without it",
        flag,
        sets=("notifier.drill",),
    ),
    "record": Option("bag to record the graph to", sets=("recorder.path",)),
    "dashboard": Option("serve the driver's page; on unless set to false", flag, default="true"),
    "vascular": Option("also run the vascular monitor", flag, default="false"),
    "one_process": Option(
        "run the monitoring nodes in one process; the responder stays apart", flag, default="false"
    ),
    "use_sim_time": Option("take the time of stamps from /clock", flag, default="false"),
    "params_file": Option("ROS parameter file whose values replace the shipped ones"),
    "namespace": Option(f"of every node, in place of {NAMESPACE}", default=NAMESPACE),
}


def options_of(mode: str) -> dict[str, Option]:
    return {name: option for name, option in OPTIONS.items() if mode in option.modes}


def converted(name: str, text: str) -> Any:
    try:
        return OPTIONS[name].convert(text)
    except ValueError:
        raise InputError(f"{name}: cannot read {text!r} ({OPTIONS[name].description})") from None
