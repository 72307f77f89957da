"""A plan as a launch description. The files in `launch/` are its three modes."""

import atexit
import shutil
import tempfile
from pathlib import Path
from typing import Any

from ament_index_python.packages import get_packages_with_prefixes
from launch.actions import (
    DeclareLaunchArgument,
    ExecuteProcess,
    OpaqueFunction,
    RegisterEventHandler,
    Shutdown,
)
from launch.event_handlers import OnProcessIO
from launch.launch_description import LaunchDescription
from launch_ros.actions import Node

from driver_vitals.recordings import bags
from driver_vitals.ros.node import READY
from driver_vitals.ros.startup.supervisor import BAD_SETUP
from driver_vitals.ros.transport import DISCOVERY_S
from driver_vitals.wiring.plan import Plan, make_plan, options_of

RESPAWN_DELAY_S = 0.5


def describe(mode: str) -> LaunchDescription:
    arguments = [
        DeclareLaunchArgument(name, default_value="", description=option.description)
        for name, option in options_of(mode).items()
    ]
    return LaunchDescription([*arguments, OpaqueFunction(function=_actions, args=[mode])])


def _actions(context: Any, mode: str) -> list[Any]:
    scratch = tempfile.mkdtemp(prefix="driver_vitals_")
    atexit.register(shutil.rmtree, scratch, ignore_errors=True)
    texts = {name: context.launch_configurations[name] for name in options_of(mode)}
    plan = make_plan(mode, texts, Path(scratch))
    nodes = {name: _node(plan, name) for name in plan.nodes}
    if mode == "replay" and (command := _bag_play_command(plan)):
        del nodes[plan.source]
        player = ExecuteProcess(cmd=command, output="screen", on_exit=Shutdown())
        return [*_once_ready(list(nodes.values()), player), *nodes.values()]
    return list(nodes.values())


def _node(plan: Plan, name: str) -> Node:
    ends = plan.ends and name == plan.source
    exits = []

    def on_exit(event: Any, context: Any) -> Shutdown | None:
        exits.append(event.returncode)
        # Only at the first start: later, the responder has to outlive a broken neighbour.
        if (ends or exits == [BAD_SETUP]) and not context.is_shutdown:
            return Shutdown(reason=f"{name} ended")
        return None

    return Node(
        package="driver_vitals",
        executable=name,
        name=name,
        namespace=plan.namespace,
        parameters=[plan.nodes[name]],
        output="screen",
        respawn=not ends,
        respawn_delay=RESPAWN_DELAY_S,
        on_exit=on_exit,
    )


def _bag_play_command(plan: Plan) -> list[str]:
    """The `ros2 bag play` that replays the inputs of one of our own bags, where it exists."""
    playback = plan.nodes[plan.source]
    path = Path(playback["path"])
    installed = "rosbag2_transport" in get_packages_with_prefixes()
    if not installed or playback["topic"] or not bags.is_bag(path):
        return []
    topics = bags.input_topics(path)
    # Topics from or for another namespace need our player, which knows them by their role.
    if not topics or any(topic.rpartition("/")[0] != f"/{plan.namespace}" for topic in topics):
        return []
    pace = ["--rate", str(playback["speed"]), "--delay", str(DISCOVERY_S)]
    loop = ["--loop"] if playback["loop"] else []
    return ["ros2", "bag", "play", str(path), *pace, *loop, "--topics", *topics]


def _once_ready(nodes: list[Node], action: Any) -> list[Any]:
    """Handlers that start `action` when every node listens, so that no first block is lost."""
    waiting = set(nodes)

    def on_output(event: Any) -> Any:
        if READY.encode() not in event.text or event.action not in waiting:
            return None
        waiting.remove(event.action)
        return None if waiting else action

    return [RegisterEventHandler(OnProcessIO(on_stdout=on_output, on_stderr=on_output))]
