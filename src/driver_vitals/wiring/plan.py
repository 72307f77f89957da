"""Which nodes start, and with which parameters, for the launch files and the commands alike."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from driver_vitals.core.errors import InputError
from driver_vitals.core.resources import resource_path
from driver_vitals.wiring.nodes import (
    MONITOR_NODES,
    NAMESPACE,
    NODES,
    PACED_SOURCES,
    SENSORS,
    SHARED_PROCESS,
    SHARING_NODES,
    SOURCES,
)
from driver_vitals.wiring.options import (
    ALL_MODES,
    OPTIONS,
    PACED_MODES,
    Option,
    converted,
    cuff,
    flag,
    options_of,
)
from driver_vitals.wiring.parameter_files import parameters_of, read_parameter_file
from driver_vitals.wiring.secrets import secret_from_environment

__all__ = ["ALL_MODES", "OPTIONS", "Option", "Plan", "cuff", "flag", "make_plan", "options_of"]

Parameters = dict[str, dict[str, Any]]  # of each node

# A driver is not left unwatched for the sake of these.
NOT_AWAITED_IN_A_VEHICLE = ("dashboard", "notifier")


@dataclass(frozen=True)
class Plan:
    namespace: str
    source: str
    nodes: Parameters  # the source last
    one_process: bool = False
    notes: tuple[str, ...] = ()  # for the user

    @property
    def ends(self) -> bool:
        return self.source in PACED_SOURCES

    @property
    def processes(self) -> dict[str, Parameters]:
        """Each executable to start, and the nodes that it holds."""
        processes: dict[str, Parameters] = defaultdict(dict)
        for name, parameters in self.nodes.items():
            shares = self.one_process and name in SHARING_NODES
            processes[SHARED_PROCESS if shares else name][name] = parameters
        return dict(processes)


def make_plan(mode: str, texts: Mapping[str, str], scratch: Path, outer: str = "") -> Plan:
    """`texts` are the options as typed. `scratch` is a folder that lasts for this run alone.

    `outer` is the namespace that an including launch file has pushed.
    """
    given = {name: converted(name, text) for name, text in texts.items() if text != ""}
    own = given.get("namespace", NAMESPACE).strip("/")
    if not re.fullmatch(r"[A-Za-z_]\w*(/[A-Za-z_]\w*)*", own, re.ASCII):
        raise InputError(f"namespace: {own!r} is not a ROS name")
    namespace = f"{outer.strip('/')}/{own}".lstrip("/")
    parameters = _from_files([own, namespace], given.get("params_file"))
    if mode in PACED_MODES:
        _keep_off_the_vehicle(parameters, mode, scratch)
    _apply(given, parameters, mode)
    notifies, notes = _notifier(parameters, mode, scratch)
    wanted = {
        "simulated_vehicle": parameters["responder"]["adapter"] == "simulated",
        "vascular_monitor": given.get("vascular", False),
        "dashboard": given.get("dashboard", True),
        "recorder": parameters["recorder"].get("path"),
        "notifier": notifies,
    }
    others = [*MONITOR_NODES, "controls_monitor", *filter(wanted.get, wanted)]
    sources = [SOURCES[mode]] if mode in PACED_MODES else _sensors(given, parameters)
    awaited = [n for n in others if mode in PACED_MODES or n not in NOT_AWAITED_IN_A_VEHICLE]
    for source in sources:
        parameters[source]["wait_for"] = ",".join(awaited)
    if mode in PACED_MODES and parameters["responder"]["adapter"] in ("none", "simulated"):
        for name in ("responder", "simulated_vehicle", "controls_monitor"):
            parameters[name]["time_scale"] = parameters[sources[0]].get("speed", 1.0)
    nodes = {name: parameters[name] for name in (*others, *sources)}
    return Plan(namespace, sources[-1], nodes, given.get("one_process", False), notes)


def default_texts(mode: str) -> dict[str, str]:
    """What each option comes to if it is left out, as one would type it."""
    parameters = make_plan(mode, {}, Path()).nodes
    parameters["recorder"] = {"path": ""}
    defaults = {}
    for name, option in options_of(mode).items():
        targets = [target.partition(".") for target in option.sets]
        if name == "controls" and mode in PACED_MODES:
            targets.reverse()
        values = [parameters[node].get(key, "") for node, _, key in targets if node in parameters]
        value = values[0] if values else option.default or ("false" * (option.convert is flag))
        defaults[name] = str(value).lower() if isinstance(value, bool) else str(value)
    return defaults


def _keep_off_the_vehicle(parameters: Parameters, mode: str, scratch: Path) -> None:
    """A vehicle's parameter file must not make a replay brake, nor a replay leave a stop behind."""
    parameters["responder"].update(
        adapter="simulated" if mode == "simulation" else "none",
        actuate=False,
        state_directory=str(scratch),
    )
    parameters["notifier"]["drill"] = False


def _apply(given: Mapping[str, Any], parameters: Parameters, mode: str) -> None:
    for name, value in given.items():
        for node, _, parameter in (target.partition(".") for target in OPTIONS[name].sets):
            parameters[node][parameter] = value
    if "cuff" in given:
        names = ("cuff_systolic_mmhg", "cuff_diastolic_mmhg")
        parameters["blood_pressure_estimator"].update(zip(names, given["cuff"], strict=True))
    if "use_sim_time" in given:
        for values in parameters.values():
            values["use_sim_time"] = given["use_sim_time"]
    if parameters["responder"]["adapter"] == "simulated":
        parameters["responder"]["actuate"] = given.get("actuate", True)
    if mode in PACED_MODES:
        parameters["controls_monitor"]["source"] = "topic"  # never the live vehicle's steering


def _sensors(given: Mapping[str, Any], parameters: Parameters) -> list[str]:
    """The vehicle's sensors, the seat's last."""
    seat = [name for name in SENSORS if name in given and name != "strap"]
    if len(seat) > 1:
        raise InputError(f"{' and '.join(seat)} each name the seat's sensor; give one")
    port_in_file = (
        parameters["seat_sensor"]["port"] != _from_files([NAMESPACE])["seat_sensor"]["port"]
    )
    if not seat and ("strap" not in given or port_in_file):
        seat = ["port"]
    if seat != ["port"] and (misplaced := sorted(given.keys() & {"baud", "protocol"})):
        raise InputError(f"{misplaced[0]} goes with port")
    return [SENSORS[name] for name in ["strap"] * ("strap" in given) + seat]


def _notifier(parameters: Parameters, mode: str, scratch: Path) -> tuple[bool, tuple[str, ...]]:
    """Whether it runs, and why not where that may surprise."""
    notifier = parameters["notifier"]
    if not (notifier.get("url") or secret_from_environment("notifier", "url")):
        if notifier.get("drill"):
            raise InputError("drill needs notify, the URL to post to")
        return False, ()
    if mode in PACED_MODES or parameters["responder"]["adapter"] == "simulated":
        if not notifier.get("drill"):
            return False, ("no stop of a simulation or a replay is posted unless drill is set",)
        notifier["outbox_directory"] = str(scratch / "outbox")
    return True, ()


def _from_files(namespaces: list[str], users_file: str | None = None) -> Parameters:
    parameters: Parameters = defaultdict(dict)
    users_paths = [Path(users_file).expanduser()] if users_file else []
    for path in (resource_path("config", "driver_vitals.yaml"), *users_paths):
        sections = read_parameter_file(path)
        found = [
            (name, parameters_of(sections, f"/{namespace}/{name}"))
            for namespace in dict.fromkeys(namespaces)
            for name in NODES
        ]
        if any(sections.values()) and not any(values for _, values in found):
            raise InputError(f"{path}: no section names a node of /{namespaces[-1]}")
        for name, values in found:
            parameters[name].update(values)
    return parameters
