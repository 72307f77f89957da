"""The `ros2 bag play` that replays the inputs of one of our own bags."""

from pathlib import Path

from driver_vitals.core.errors import InputError
from driver_vitals.ros.transport import DISCOVERY_S
from driver_vitals.wiring.plan import Plan, make_plan

CLOCK_HZ = 40
# What the command can honour of the `playback` node's parameters.
UNDERSTOOD = ("path", "speed", "loop", "start_s", "clock", "wait_for", "use_sim_time")


def bag_play_command(plan: Plan) -> list[str]:
    """Empty where only our own player can do what is asked."""
    if plan.source != "playback":
        return []
    from driver_vitals.recordings import bags

    playback, usual = plan.nodes["playback"], make_plan("replay", {}, Path()).nodes["playback"]
    if any(playback[key] != value for key, value in usual.items() if key not in UNDERSTOOD):
        return []
    path = Path(playback["path"]).expanduser()
    try:
        topics = bags.input_topics(path) if bags.is_bag(path) else []
    except (InputError, OSError):
        return []  # ours says what is wrong with it
    # Topics from or for another namespace need our player, which knows them by their role.
    if not topics or any(topic.rpartition("/")[0] != f"/{plan.namespace}" for topic in topics):
        return []
    flags = ["--rate", str(playback["speed"]), "--delay", str(DISCOVERY_S)]
    flags += ["--loop"] if playback["loop"] else []
    flags += ["--start-offset", str(playback["start_s"])] if playback["start_s"] else []
    flags += ["--clock", str(CLOCK_HZ)] if playback["clock"] else []
    return ["ros2", "bag", "play", str(path), *flags, "--topics", *topics]
