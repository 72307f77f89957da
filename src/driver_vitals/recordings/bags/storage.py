"""The topics and messages of a bag, whether it is MCAP or SQLite, split, compressed or cut off."""

from collections.abc import Collection, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from uuid import uuid4

import zstandard
from mcap.records import Metadata
from mcap.writer import MCAP0_MAGIC
from rosbags.rosbag2 import Reader

from driver_vitals.core.errors import InputError
from driver_vitals.recordings.bags import repair
from driver_vitals.recordings.bags.definitions import Definition, decoder
from driver_vitals.recordings.bags.layout import COMPRESSED, parse_metadata, storage_files
from driver_vitals.recordings.formats.binary import reading

NS_PER_S = 1_000_000_000
_FORMAT_NAME = "rosbag2"


@dataclass(frozen=True)
class Topic:
    name: str
    definition: Definition
    count: int

    @property
    def type_name(self) -> str:
        return self.definition.type_name


def header_ns(message: Any) -> int:
    return int(message.header.stamp.sec * NS_PER_S + message.header.stamp.nanosec)


class Bag:
    """Holds no open file between calls."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.topics: dict[str, Topic] = {}  # those with messages
        self.whole = True  # other tools can read all of it too
        self._scratch: TemporaryDirectory[str] | None = None
        self._readable: dict[Path, Path] = {}
        with reading(path, _FORMAT_NAME):
            files, self.notes = storage_files(path)
        self.whole = not self.notes
        for file in files:
            try:
                with reading(file, _FORMAT_NAME):
                    self._add(file)
            except InputError as error:
                if file == files[0]:
                    raise
                self._note_cut(f"left out: {error}")  # such as one begun as the power went

    def messages(self, names: Collection[str]) -> Iterator[tuple[str, int, Any]]:
        """Topic, time of recording in ns and decoded message, in the order of recording."""
        for file, readable in self._readable.items():
            first_ns, read_s = None, 0.0
            try:
                for topic, log_ns, message in _decoded(readable, names):
                    first_ns = log_ns if first_ns is None else first_ns
                    read_s = (log_ns - first_ns) / NS_PER_S
                    yield topic, log_ns, message
            except Exception as error:  # of the parser, of SQLite or of a decompressor
                cause = str(error) or type(error).__name__
                raise InputError(f"{file}: damaged {read_s:.1f} s in: {cause}") from error

    def _add(self, file: Path) -> None:
        plain = file
        if file.suffix.lower() == COMPRESSED:
            plain = repair.decompress(file, self._copy_path(Path(file.stem).suffix))
        if plain.suffix.lower() == ".db3":
            database = repair.prepare_database(plain, self._copy_path(".db3"))
            try:
                self._list_topics(file, database)
            except KeyError:  # a definition in an encoding that the library does not know
                repair.without_unknown_types(database, copy := self._copy_path(".db3"))
                self._list_topics(file, copy)
            self.whole &= not file.with_name(file.name + "-wal").exists()
            return
        _check_mcap(plain, file)
        try:
            repair.check_index(plain)
            self._list_topics(file, plain)
        except Exception as error:  # of a missing end or index, or of an unknown schema
            left_out: list[str] = []
            count = repair.salvage_mcap(plain, copy := self._copy_path(".mcap"), left_out)
            self._list_topics(file, copy)
            if left_out:
                self.notes.append(f"not in ROS 2's encoding, and left out: {', '.join(left_out)}")
            if not (isinstance(error, KeyError | UnicodeError) and repair.is_whole(plain)):
                self._note_cut(
                    f"{file.name} is cut off or damaged; its first {count} messages are read"
                )

    def _list_topics(self, file: Path, readable: Path) -> None:
        with Reader(readable) as reader:
            for connection in reader.connections:
                if connection.msgcount:
                    name = connection.topic
                    known = self.topics.get(name) or Topic(name, _definition(connection), 0)
                    self.topics[name] = replace(known, count=known.count + connection.msgcount)
        self._readable[file] = readable

    def _note_cut(self, note: str) -> None:
        self.whole = False
        self.notes.append(note)

    def _copy_path(self, suffix: str) -> Path:
        self._scratch = self._scratch or TemporaryDirectory(prefix="driver_vitals_bag_")
        return Path(self._scratch.name, f"{uuid4().hex}{suffix.lower()}")


def _decoded(path: Path, names: Collection[str]) -> Iterator[tuple[str, int, Any]]:
    with Reader(path) as reader:
        wanted = [c for c in reader.connections if c.topic in names and c.msgcount]
        decoders = {c.id: decoder(_definition(c)) for c in wanted}
        if not wanted:
            return
        with closing(reader.messages(wanted)) as messages:
            for connection, log_ns, data in messages:
                if data[:4] == zstandard.FRAME_HEADER:  # never the start of CDR
                    data = zstandard.ZstdDecompressor().decompressobj().decompress(data)
                yield connection.topic, log_ns, decoders[connection.id](data)


def _definition(connection: Any) -> Definition:
    return Definition(connection.msgtype, connection.msgdef.data)


def _check_mcap(plain: Path, file: Path) -> None:
    with plain.open("rb") as stream:
        if stream.read(len(MCAP0_MAGIC)) != MCAP0_MAGIC:
            raise InputError(f"{file}: not an MCAP file")
        stream.seek(0)
        # We write the description straight after the header.
        for record in islice(repair.sound_records(stream), 2):
            if isinstance(record, Metadata):
                parse_metadata(record.metadata.get("serialized_metadata", ""), file)
