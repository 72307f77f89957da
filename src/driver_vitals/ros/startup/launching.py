"""A plan as a launch description. The files in `launch/` are its three modes."""

import atexit
import inspect
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any

from ament_index_python.packages import get_packages_with_prefixes
from launch.actions import (
    DeclareLaunchArgument,
    EmitEvent,
    ExecuteProcess,
    GroupAction,
    IncludeLaunchDescription,
    LogInfo,
    OpaqueFunction,
    RegisterEventHandler,
    SetLaunchConfiguration,
    Shutdown,
)
from launch.event_handlers import OnProcessIO
from launch.events.process import ShutdownProcess
from launch.launch_description import LaunchDescription
from launch.utilities import normalize_to_list_of_substitutions, perform_substitutions
from launch_ros.actions import Node

from driver_vitals.core.errors import InputError
from driver_vitals.ros.startup import tether
from driver_vitals.ros.startup.bag_play import bag_play_command
from driver_vitals.ros.startup.processes import clearance_file, invocation
from driver_vitals.ros.startup.supervisor import BAD_SETUP
from driver_vitals.ros.transport import require_middleware
from driver_vitals.wiring.inclusion import Origins, own_arguments
from driver_vitals.wiring.nodes import READY
from driver_vitals.wiring.options import options_of
from driver_vitals.wiring.plan import Plan, default_texts, make_plan

RESPAWN_DELAY_S = 0.5


class _Listed(DeclareLaunchArgument):  # type: ignore[misc,unused-ignore]
    """Shown by `--show-args`, but never set: a later file would get our default for its own."""

    def execute(self, context: Any) -> None:
        return None


def describe(mode: str) -> LaunchDescription:
    defaults = default_texts(mode)
    arguments = [
        _Listed(name, default_value=defaults[name], description=option.description)
        for name, option in options_of(mode).items()
    ]
    return LaunchDescription([*arguments, OpaqueFunction(function=_actions, args=[mode])])


def _actions(context: Any, mode: str) -> list[Any]:
    scratch = Path(tempfile.mkdtemp(prefix="driver_vitals_"))
    atexit.register(shutil.rmtree, scratch, ignore_errors=True)
    table = context.launch_configurations
    texts, notes = own_arguments(mode, table, _origins(context))
    try:
        require_middleware()
        plan = make_plan(mode, texts, scratch, table.get("ros_namespace") or "")
    except InputError as error:
        _report_failure(context, str(error))
        return []
    return [*(LogInfo(msg=note) for note in (*notes, *plan.notes)), *_Start(plan, scratch).actions]


def _origins(context: Any) -> Origins:
    """Launch keeps no record of who set an argument, but the files above ours are on the stack."""

    def text(name: Any) -> str:
        return str(perform_substitutions(context, normalize_to_list_of_substitutions(name)))

    includes, declared, handed_down = [], set(), set()
    for frame in inspect.stack(0):
        entity = frame.frame.f_locals.get("entity")
        if isinstance(entity, IncludeLaunchDescription):
            includes.append({text(name) for name, _ in entity.launch_arguments})
        elif isinstance(entity, LaunchDescription | GroupAction):
            is_group = isinstance(entity, GroupAction)
            for item in entity.get_sub_entities() if is_group else entity.entities:
                if isinstance(item, SetLaunchConfiguration):
                    handed_down.add(text(item.name))
                elif type(item) is DeclareLaunchArgument:
                    declared.add(item.name)
    if not includes:
        return Origins(set(context.launch_configurations))
    return Origins(includes[0], declared, handed_down.union(*includes[1:]))


def _report_failure(context: Any, why: str) -> None:
    """Log it and make launch's exit status 1. Raising would also end a stack that includes us."""
    context.asyncio_loop.call_exception_handler({"message": f"[ERROR] [driver_vitals]: {why}"})


class _Start:
    """The processes of one plan, and what follows when one of them ends."""

    def __init__(self, plan: Plan, scratch: Path) -> None:
        self._plan, self._scratch = plan, scratch
        self._failed = False
        self._restarted: set[str] = set()
        installed = "rosbag2_transport" in get_packages_with_prefixes()
        command = bag_play_command(plan) if installed else []
        names = [name for name in plan.processes if not (command and name == plan.source)]
        nodes = {self._node(name): len(plan.processes[name]) for name in names}
        self._processes = [self._lookout(), *nodes]
        self.actions = list(self._processes)
        if command:
            player = ExecuteProcess(
                cmd=[sys.executable, "-m", tether.__name__, *command],
                name="player",
                output="screen",
                on_exit=lambda event, context: self._on_exit(plan.source, event, context),
            )
            self._processes.append(player)
            self.actions.insert(0, _once_ready(nodes, player))

    def _lookout(self) -> Node:
        def on_exit(event: Any, context: Any) -> list[Any]:
            if clearance_file(self._scratch).exists() or context.is_shutdown:
                return []
            return self._fail(context, f"not started in /{self._plan.namespace}; see above")

        _, environment = invocation(self._plan, "responder", self._scratch)
        return Node(
            executable=sys.executable,
            exec_name="lookout",
            namespace=f"/{self._plan.namespace}",
            arguments=["-m", f"{__package__}.lookout", str(clearance_file(self._scratch))],
            additional_env=environment,
            output="screen",
            on_exit=on_exit,
        )

    def _node(self, name: str) -> Node:
        arguments, environment = invocation(self._plan, name, self._scratch)
        *names, _, _, parameter_file = arguments
        return Node(
            package="driver_vitals",
            executable=name,
            name=None if names else name,
            namespace=f"/{self._plan.namespace}",
            arguments=names,
            parameters=[parameter_file],
            additional_env=environment,
            output="screen",
            respawn=not (self._plan.ends and name == self._plan.source),
            respawn_delay=RESPAWN_DELAY_S,
            on_exit=lambda event, context: self._on_exit(name, event, context),
        )

    def _on_exit(self, name: str, event: Any, context: Any) -> list[Any]:
        if context.is_shutdown or self._failed:
            return []
        if self._plan.ends and name == self._plan.source:
            if event.returncode:
                return self._fail(context, f"{name} ended with status {event.returncode}")
            return [Shutdown(reason=f"{name} ended")]
        # Only at the first start: later, the responder has to outlive a broken neighbour.
        if event.returncode == BAD_SETUP and name not in self._restarted:
            return self._fail(context, f"{name} refused its set-up; see above")
        self._restarted.add(name)
        return []

    def _fail(self, context: Any, why: str) -> list[Any]:
        """End our own processes. With nothing else to run, launch then ends too."""
        if self._failed:
            return []
        self._failed = True
        _report_failure(context, why)
        return [EmitEvent(event=ShutdownProcess(process_matcher=self._processes.__contains__))]


def _once_ready(nodes: dict[Node, int], action: Any) -> Any:
    """Starts `action` when each process's nodes listen, so that no first block is lost."""
    waiting = dict(nodes)

    def on_output(event: Any) -> Any:
        if event.action not in waiting:
            return None
        waiting[event.action] -= event.text.count(READY.encode())
        if waiting[event.action] <= 0:
            del waiting[event.action]
        return None if waiting else action

    return RegisterEventHandler(OnProcessIO(on_stdout=on_output, on_stderr=on_output))
