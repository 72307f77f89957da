"""rosbag2 recordings, read and written with no ROS. The libraries load only once a bag is used."""

from pathlib import Path
from typing import TYPE_CHECKING

from driver_vitals.core.errors import InputError
from driver_vitals.recordings.bags.layout import is_bag
from driver_vitals.recordings.options import ReadOptions
from driver_vitals.recordings.sheets import Sheet

if TYPE_CHECKING:
    from driver_vitals.recordings.bags.foreign import TopicSheet
    from driver_vitals.recordings.bags.own import BagSignal

__all__ = ["input_topics", "is_bag", "open_bag"]


def open_bag(path: Path, options: ReadOptions | None = None) -> "BagSignal | TopicSheet":
    """A signal in our own messages, or another rig's topic as columns of numbers."""
    from driver_vitals.recordings.bags.choice import open_signal

    return open_signal(Path(path), options or ReadOptions())


def input_topics(path: Path) -> list[str]:
    """The topics with which `ros2 bag play` replays a bag.

    Empty where only the `playback` node can: another rig's bag, one that was cut off, or one
    whose messages differ from those installed.
    """
    try:
        signal = open_bag(path)
    except InputError:
        return []  # playback finds the signal by its parameters, or says what is wrong
    return [] if isinstance(signal, Sheet) else signal.playable_topics()
