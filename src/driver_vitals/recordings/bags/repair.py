"""Plain, whole copies of storage files that are compressed or were cut off.

The bag itself is never changed.
"""

import os
import shutil
import sqlite3
import struct
import zlib
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import IO

import zstandard
from mcap.records import Channel, Footer, McapRecord, Message, Schema
from mcap.stream_reader import StreamReader
from mcap.writer import MCAP0_MAGIC, Writer

from driver_vitals.core.errors import InputError

_MAX_RECORD_BYTES = 1 << 30  # a damaged length must not claim all memory
_FOOTER = struct.Struct("<QQI")  # where the summary and its offsets start, and their checksum
_CHECKSUM_BYTES = 4
_KNOWN_ENCODINGS = ("ros2msg", "ros2idl", "omgidl")


def decompress(path: Path, copy: Path) -> Path:
    with path.open("rb") as source, copy.open("wb") as target:
        zstandard.ZstdDecompressor().copy_stream(source, target)
    return copy


def prepare_database(path: Path, copy: Path) -> Path:
    """A database under a name that is safe in a URI, with its write-ahead log folded in."""
    log = path.with_name(path.name + "-wal")
    if not log.is_file():
        copy.symlink_to(path.resolve())
        return copy
    shutil.copyfile(path, copy)
    shutil.copyfile(log, f"{copy}-wal")
    with closing(sqlite3.connect(copy)) as database:
        database.execute("PRAGMA journal_mode=DELETE")
    return copy


def check_index(path: Path) -> None:
    """Refuse an MCAP file whose index fails its checksum. `rosbags` would skip messages by it."""
    with path.open("rb") as file:
        end = file.seek(-len(MCAP0_MAGIC) - _FOOTER.size, os.SEEK_END) + _FOOTER.size
        start, _, checksum = _FOOTER.unpack(file.read(_FOOTER.size))
        if not (start and checksum):
            return
        if not 0 < end - _CHECKSUM_BYTES - start < _MAX_RECORD_BYTES:
            raise InputError(f"{path}: the footer is damaged")
        file.seek(start)
        if zlib.crc32(file.read(end - _CHECKSUM_BYTES - start)) != checksum:
            raise InputError(f"{path}: the index is damaged")


def without_unknown_types(path: Path, copy: Path) -> None:
    """Copy a database without the definitions that cannot be parsed."""
    shutil.copyfile(path, copy)
    with closing(sqlite3.connect(copy)) as database, database:
        database.execute(
            "DELETE FROM message_definitions WHERE encoding NOT IN (?, ?)", _KNOWN_ENCODINGS[:2]
        )


def salvage_mcap(path: Path, copy: Path, left_out: list[str] | None = None) -> int:
    """Copy the messages up to the first damage. Returns how many there are.

    The topics that are not in ROS 2's encoding are added to `left_out` instead.
    """
    schemas, channels, count = {0: 0}, dict[int, int | None](), 0
    with path.open("rb") as source, copy.open("wb") as target:
        writer = Writer(target)
        writer.start("ros2")
        for record in sound_records(source):
            if isinstance(record, Schema) and record.id not in schemas:
                # With no definition that can be parsed, a standard type is still known by name.
                known = record.encoding in _KNOWN_ENCODINGS
                encoding, data = (record.encoding, record.data) if known else ("", b"")
                schemas[record.id] = writer.register_schema(record.name, encoding, data)
            elif isinstance(record, Channel) and record.message_encoding != "cdr":
                if record.id not in channels and left_out is not None:
                    left_out.append(record.topic)
                channels[record.id] = None
            elif isinstance(record, Channel) and record.id not in channels:
                channels[record.id] = writer.register_channel(
                    record.topic, record.message_encoding, schemas.get(record.schema_id, 0)
                )
            elif isinstance(record, Message):
                if record.channel_id not in channels:
                    raise InputError(f"{path}: message {count + 1} belongs to no topic")
                if (channel := channels[record.channel_id]) is None:
                    continue
                writer.add_message(channel, record.log_time, record.data, record.publish_time)
                count += 1
        writer.finish()
    return count


def is_whole(path: Path) -> bool:
    """Whether an MCAP file can be read from its start to its footer."""
    with path.open("rb") as file:
        return any(isinstance(record, Footer) for record in sound_records(file))


def sound_records(file: IO[bytes]) -> Iterator[McapRecord]:
    """The records of an MCAP file, as far as they can be read."""
    reader = StreamReader(file, validate_crcs=True, record_size_limit=_MAX_RECORD_BYTES)
    # Damage shows as an error of the parser, of struct, or of a decompressor.
    with suppress(Exception):
        yield from reader.records
