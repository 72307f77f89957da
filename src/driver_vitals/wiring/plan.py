"""Which nodes start, and with which parameters, for the launch files and the commands alike."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from driver_vitals.core.errors import InputError
from driver_vitals.core.resources import resource_path
from driver_vitals.wiring.nodes import MONITOR_NODES, NAMESPACE, NODES, SOURCES
from driver_vitals.wiring.parameter_files import parameters_of, read_parameter_file

ALL_MODES = tuple(SOURCES)
PACED_MODES = ("simulation", "replay")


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


OPTIONS = {
    "port": Option("serial device of the sensor", str, ("vehicle",), ("seat_sensor.port",)),
    "baud": Option("speed of the serial line", int, ("vehicle",), ("seat_sensor.baud",)),
    "protocol": Option("auto, text or binary", str, ("vehicle",), ("seat_sensor.protocol",)),
    "path": Option("bag or recording to replay", str, ("replay",), ("playback.path",)),
    "topic": Option("signal topic in another rig's bag", str, ("replay",), ("playback.topic",)),
    **{
        name: Option(description, str, ("replay",), (f"playback.{name}",))
        for name, description in (
            ("time_column", "the file's time column by name or number, or none"),
            ("time_unit", "unit of the time column, such as ms"),
            ("encoding", "code page of a text file, such as cp1252"),
            ("decimal", "decimal mark of a text file: point or comma"),
            ("date_order", "how to read 01/02/2024: dmy or mdy"),
        )
    },
    "loop": Option("start again at the end", flag, ("replay",), ("playback.loop",)),
    "rate": Option(
        "sampling rate in Hz",
        float,
        ("vehicle", "replay"),
        ("seat_sensor.rate_hz", "playback.rate_hz"),
    ),
    "channels": Option(
        "which column is which channel",
        str,
        ("vehicle", "replay"),
        ("seat_sensor.channels", "playback.channels"),
    ),
    "scenario": Option(
        "name or YAML file of the scenario", str, ("simulation",), ("virtual_driver.scenario",)
    ),
    "seed": Option("which virtual driver", int, ("simulation",), ("virtual_driver.seed",)),
    "speed": Option(
        "multiple of real time", float, PACED_MODES, ("virtual_driver.speed", "playback.speed")
    ),
    "driver": Option(
        "profile that keeps the calibration and the baseline",
        sets=("blood_pressure_estimator.driver", "risk_inference.driver"),
    ),
    "cuff": Option("cuff reading in mmHg, such as 120/80", cuff),
    "adapter": Option(
        "none, simulated, autoware, autoware_diagnostics, can or twist", sets=("responder.adapter",)
    ),
    "actuate": Option("let the responder brake the vehicle", flag, sets=("responder.actuate",)),
    "vehicle": Option("braking preset: bus, truck or car", sets=("responder.vehicle",)),
    "record": Option("bag to record the graph to", sets=("recorder.path",)),
    "dashboard": Option("serve the driver's page; on unless set to false", flag),
    "vascular": Option("also run the vascular monitor", flag),
    "params_file": Option("ROS parameter file whose values replace the shipped ones"),
    "namespace": Option(f"of every node, in place of {NAMESPACE}"),
}


@dataclass(frozen=True)
class Plan:
    namespace: str
    source: str
    nodes: dict[str, dict[str, Any]]  # name to parameters, the source last

    @property
    def ends(self) -> bool:
        return self.source != SOURCES["vehicle"]


def options_of(mode: str) -> dict[str, Option]:
    return {name: option for name, option in OPTIONS.items() if mode in option.modes}


def make_plan(mode: str, texts: Mapping[str, str], scratch: Path) -> Plan:
    """`texts` are the options as typed. `scratch` is a folder that lasts for this run alone."""
    given = {name: _converted(name, text) for name, text in texts.items() if text != ""}
    namespace = given.get("namespace", NAMESPACE).strip("/")
    if not re.fullmatch(r"[A-Za-z_]\w*(/[A-Za-z_]\w*)*", namespace, re.ASCII):
        raise InputError(f"namespace: {namespace!r} is not a ROS name")
    parameters = _from_files(namespace, given.get("params_file"))
    responder = parameters["responder"]
    if mode in PACED_MODES:
        # A vehicle's parameter file must not make a replay brake, nor a replay leave a stop behind.
        responder.update(adapter="simulated" if mode == "simulation" else "none", actuate=False)
        responder["state_directory"] = str(scratch)
    for name, value in given.items():
        for node, _, parameter in (target.partition(".") for target in OPTIONS[name].sets):
            parameters[node][parameter] = value
    if "cuff" in given:
        names = ("cuff_systolic_mmhg", "cuff_diastolic_mmhg")
        parameters["blood_pressure_estimator"].update(zip(names, given["cuff"], strict=True))
    simulated = responder.get("adapter") == "simulated"
    if simulated:
        responder["actuate"] = given.get("actuate", True)
    wanted = {
        "simulated_vehicle": simulated,
        "vascular_monitor": given.get("vascular", False),
        "dashboard": given.get("dashboard", True),
        "recorder": parameters["recorder"].get("path"),
    }
    others = [*MONITOR_NODES, *filter(wanted.get, wanted)]
    source = SOURCES[mode]
    # A driver is not left unwatched for the sake of a page.
    awaited = others if mode in PACED_MODES else (name for name in others if name != "dashboard")
    parameters[source]["wait_for"] = ",".join(awaited)
    if mode in PACED_MODES and responder["adapter"] in ("none", "simulated"):
        time_scale = parameters[source].get("speed", 1.0)
        responder["time_scale"] = parameters["simulated_vehicle"]["time_scale"] = time_scale
    return Plan(namespace, source, {name: parameters[name] for name in (*others, source)})


def _converted(name: str, text: str) -> Any:
    try:
        return OPTIONS[name].convert(text)
    except ValueError:
        raise InputError(f"{name}: cannot read {text!r} ({OPTIONS[name].description})") from None


def _from_files(namespace: str, users_file: str | None) -> dict[str, dict[str, Any]]:
    parameters: dict[str, dict[str, Any]] = {name: {} for name in NODES}
    users_paths = [Path(users_file).expanduser()] if users_file else []
    for path in (resource_path("config", "driver_vitals.yaml"), *users_paths):
        sections = read_parameter_file(path)
        found = {name: parameters_of(sections, f"/{namespace}/{name}") for name in NODES}
        if any(sections.values()) and not any(found.values()):
            raise InputError(f"{path}: no section names a node of /{namespace}")
        for name in NODES:
            parameters[name].update(found[name])
    return parameters
