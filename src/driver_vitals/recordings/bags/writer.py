"""Writes a rosbag2 folder of MCAP files that are valid after every `sync`."""

import os
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from io import StringIO
from pathlib import Path
from typing import Any

from mcap.data_stream import RecordBuilder
from mcap.records import DataEnd, Footer
from mcap.writer import MCAP0_MAGIC, Writer
from rosbags.interfaces import (
    Qos,
    QosDurability,
    QosHistory,
    QosLiveliness,
    QosReliability,
    QosTime,
)
from rosbags.rosbag2.metadata import dump_qos_v8
from ruamel.yaml import YAML

from driver_vitals.core.storage import atomic_write
from driver_vitals.recordings.bags.definitions import Definition
from driver_vitals.recordings.bags.layout import (
    FORMAT_VERSION,
    METADATA_FILE,
    METADATA_KEY,
    VERSION_KEY,
)

# Jazzy writes version 9 and reads 8; Humble cannot parse the QoS lists of 9.
_ROSBAG2_VERSION = 8
_NO_LIMIT = QosTime(0, 0)
_PLAYED_AS = dump_qos_v8(
    [
        Qos(
            history=QosHistory.KEEP_LAST,
            depth=1000,
            reliability=QosReliability.RELIABLE,
            durability=QosDurability.VOLATILE,
            deadline=_NO_LIMIT,
            lifespan=_NO_LIMIT,
            liveliness=QosLiveliness.AUTOMATIC,
            liveliness_lease_duration=_NO_LIMIT,
            avoid_ros_namespace_conventions=False,
        )
    ]
)


@dataclass
class _Tally:
    """What one storage file holds."""

    name: str
    counts: Counter[str] = field(default_factory=Counter)
    first_ns: int = 0
    last_ns: int = 0


class _SealedFile:
    """A stream for the MCAP writer that reaches the disk only in `commit`.

    Each commit ends in a footer, which the next one overwrites. So whenever the recorder dies,
    the file is valid MCAP that lacks only its index.
    """

    def __init__(self, path: Path) -> None:
        self._file = path.open("xb", buffering=0)
        self._pending = bytearray()
        self.committed_bytes = 0
        records = RecordBuilder()
        DataEnd(data_section_crc=0).write(records)
        Footer(summary_start=0, summary_offset_start=0, summary_crc=0).write(records)
        self._seal = records.end() + MCAP0_MAGIC

    def write(self, data: bytes) -> None:
        self._pending += data

    def tell(self) -> int:
        return self.committed_bytes + len(self._pending)

    def flush(self) -> None:
        """Left to `commit`."""

    def commit(self, *, sealed: bool) -> None:
        try:
            self._put(bytes(self._pending) + (self._seal if sealed else b""))
        except OSError:
            # The old seal's space is still ours, even on a full disk.
            with suppress(OSError):
                self._put(self._seal)
            raise
        self.committed_bytes = self.tell()
        self._pending.clear()

    def close(self) -> None:
        self._file.close()

    def _put(self, data: bytes) -> None:
        self._file.seek(self.committed_bytes)
        while data:
            data = data[self._file.write(data) :]
        self._file.truncate()
        os.fsync(self._file.fileno())


class BagWriter:
    """`write` only gathers; `sync` and `finish_file` reach the disk, and may raise OSError.

    After such an error, what was gathered is counted as lost and the next file is begun.
    """

    def __init__(self, folder: Path, topics: dict[str, Definition]) -> None:
        self.folder = folder
        self.lost = 0
        self._topics = topics
        self._hashes = {name: definition.type_hash() for name, definition in topics.items()}
        self._tallies: list[_Tally] = []
        self._gathered: list[tuple[str, int, bytes]] = []
        self._open: tuple[_SealedFile, Writer, dict[str, int]] | None = None
        folder.mkdir(parents=True, exist_ok=True)
        self.sync()

    @property
    def written(self) -> int:
        return sum(tally.counts.total() for tally in self._tallies)

    def write(self, topic: str, log_ns: int, data: bytes) -> None:
        """`log_ns` must not fall: tools play a bag in that order."""
        self._gathered.append((topic, log_ns, data))

    def sync(self) -> None:
        """Put all that was written on the disk."""
        messages, self._gathered = self._gathered, []
        try:
            self._store(messages)
        except OSError:
            self.lost += len(messages)
            self._abandon_file()
            raise
        tally = self._tallies[-1]
        if messages:
            tally.first_ns = tally.first_ns if tally.counts else messages[0][1]
            tally.last_ns = messages[-1][1]
            tally.counts.update(topic for topic, _, _ in messages)
        with atomic_write(self.folder / METADATA_FILE) as file:
            file.write(_as_yaml({METADATA_KEY: self._metadata(self._tallies)}))

    def finish_file(self) -> None:
        """Give the present file its index. A later `sync` begins the next."""
        file, writer, _ = self._open or self._begin_file()
        self.sync()
        try:
            writer.finish()
            file.commit(sealed=False)
        finally:
            self._abandon_file()

    def _store(self, messages: Sequence[tuple[str, int, bytes]]) -> None:
        file, writer, channels = self._open or self._begin_file()
        for topic, log_ns, data in messages:
            if topic not in channels:
                channels[topic] = self._register(writer, topic)
            writer.add_message(channels[topic], log_ns, data, log_ns)
        writer.flush()
        file.commit(sealed=True)

    def _begin_file(self) -> tuple[_SealedFile, Writer, dict[str, int]]:
        tally = _Tally(f"{self.folder.name.lstrip('.')}_{len(self._tallies)}.mcap")
        file: Any = _SealedFile(self.folder / tally.name)
        self._tallies.append(tally)
        writer = Writer(file)
        self._open = file, writer, {}
        writer.start("ros2")
        described = _as_yaml(self._metadata([tally]))
        writer.add_metadata("rosbag2", {"serialized_metadata": described})
        return self._open

    def _abandon_file(self) -> None:
        if self._open:
            file, self._open = self._open[0], None
            file.close()
            if not file.committed_bytes:
                (self.folder / self._tallies.pop().name).unlink(missing_ok=True)

    def _register(self, writer: Writer, topic: str) -> int:
        definition = self._topics[topic]
        schema = writer.register_schema(definition.type_name, "ros2msg", definition.text.encode())
        about = {"offered_qos_profiles": _PLAYED_AS, "topic_type_hash": self._hashes[topic]}
        return writer.register_channel(topic, "cdr", schema, about)

    def _metadata(self, tallies: Sequence[_Tally]) -> dict[str, Any]:
        counts = sum((tally.counts for tally in tallies), Counter[str]())
        return {
            "version": _ROSBAG2_VERSION,
            "storage_identifier": "mcap",
            **_extent(tallies),
            "topics_with_message_count": [
                {"topic_metadata": self._topic_metadata(topic), "message_count": counts[topic]}
                for topic in sorted(counts)
            ],
            "compression_format": "",
            "compression_mode": "",
            "relative_file_paths": [tally.name for tally in tallies],
            "files": [{"path": tally.name, **_extent([tally])} for tally in tallies],
            "custom_data": {VERSION_KEY: str(FORMAT_VERSION)},
            "ros_distro": os.environ.get("ROS_DISTRO", "jazzy"),
        }

    def _topic_metadata(self, topic: str) -> dict[str, str]:
        return {
            "name": topic,
            "type": self._topics[topic].type_name,
            "serialization_format": "cdr",
            "offered_qos_profiles": _PLAYED_AS,
            "type_description_hash": self._hashes[topic],
        }


def _as_yaml(document: dict[str, Any]) -> str:
    yaml, text = YAML(typ="safe"), StringIO()
    yaml.default_flow_style = yaml.sort_base_mapping_type_on_output = False  # type: ignore[assignment]
    yaml.dump(document, text)
    return text.getvalue()


def _extent(tallies: Sequence[_Tally]) -> dict[str, Any]:
    filled = [tally for tally in tallies if tally.counts] or tallies
    return {
        "starting_time": {"nanoseconds_since_epoch": filled[0].first_ns},
        "duration": {"nanoseconds": filled[-1].last_ns - filled[0].first_ns},
        "message_count": sum(tally.counts.total() for tally in filled),
    }
