"""The `recorder` node: the graph's inputs, outputs and diagnostics in a rosbag2 folder."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from sensor_msgs.msg import Imu
from std_msgs.msg import Bool

from driver_vitals.core.errors import InputError
from driver_vitals.core.settings import Settings, setting
from driver_vitals.recordings.bags.definitions import Definition, installed_definition
from driver_vitals.recordings.bags.inputs import FLAG_TOPICS, IMU_TOPIC
from driver_vitals.recordings.bags.writer import BagWriter
from driver_vitals.ros.messages import message_type
from driver_vitals.ros.node import ERROR, OK, WARN, Health, StageNode
from driver_vitals.wiring.topics import TOPICS

RECORDED = {
    **{topic: message_type(event_type) for topic, event_type in TOPICS.items()},
    **dict.fromkeys(FLAG_TOPICS, Bool),
    IMU_TOPIC: Imu,
    "/diagnostics": DiagnosticArray,
}


@dataclass(frozen=True)
class RecorderSettings(Settings):
    path: str = setting("", "Folder of the new bag. If it is taken, PATH-2 is used, and so on.")
    sync_s: float = setting(1.0, "Time between writes: what a power loss can cost.", 0.1, 60)
    split_s: float = setting(1800.0, "Length of each file of the bag.", 1, 86400)


class RecorderNode(StageNode):
    SETTINGS = (RecorderSettings,)

    def __init__(self) -> None:
        super().__init__("recorder")
        self._settings = self.declare(RecorderSettings)
        if not self._settings.path:
            raise InputError("set the parameter path to the folder of the new bag")
        self._asked = Path(self._settings.path).expanduser().resolve()
        # Stored under the names before remapping, by which a replay knows the inputs.
        names = {topic: self.resolve_topic_name(topic, only_expand=True) for topic in RECORDED}
        definitions = {names[topic]: _definition(kind) for topic, kind in RECORDED.items()}
        try:
            self._writer = BagWriter(_free_folder(self._asked), definitions)
        except OSError as error:
            raise InputError(f"{self._asked}: cannot record here: {error.strerror}") from error
        if self._writer.folder != self._asked:
            self.get_logger().warning(f"{self._asked} is taken; recording to {self._writer.folder}")
        self._problem = ""
        self._split_s = time.monotonic()
        # A step of the system clock must not reorder the bag.
        self._epoch_ns = time.time_ns() - time.monotonic_ns()
        for topic, kind in RECORDED.items():
            self.subscribe(kind, topic, partial(self._on_message, names[topic]), raw=True)
        self.every(self._settings.sync_s, self._sync)

    def close(self) -> None:
        self._save(self._writer.finish_file)
        if self._problem:
            self.get_logger().error(self._problem)

    def health(self) -> Health:
        writer = self._writer
        values = {"bag": writer.folder, "messages": writer.written, "lost": writer.lost}
        if self._problem:
            return Health(ERROR, self._problem, values)
        if writer.lost:
            return Health(WARN, "recording again; messages were lost", values)
        return Health(OK, "recording", values)

    def _on_message(self, name: str, data: bytes) -> None:
        self._writer.write(name, self._epoch_ns + time.monotonic_ns(), data)

    def _sync(self) -> None:
        if time.monotonic() - self._split_s < self._settings.split_s:
            self._save(self._writer.sync)
        else:
            self._split_s = time.monotonic()
            self._save(self._writer.finish_file)

    def _save(self, save: Callable[[], None]) -> None:
        try:
            save()
        except OSError as error:
            self._problem = f"{self._writer.folder}: cannot record: {error.strerror}"
        else:
            self._problem = ""


def _definition(kind: Any) -> Definition:
    type_name = f"{kind.__module__.partition('.')[0]}/msg/{kind.__name__}"
    if (definition := installed_definition(type_name)) is None:
        raise InputError(f"the .msg files of {type_name} are not under AMENT_PREFIX_PATH")
    return definition


def _free_folder(asked: Path) -> Path:
    """A recorder that is restarted in mid-drive must neither overwrite nor give up."""
    folders = (asked.with_name(f"{asked.name}-{n}") if n > 1 else asked for n in count(1))
    return next(f for f in folders if not f.exists() or (f.is_dir() and not any(f.iterdir())))
