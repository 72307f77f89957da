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
from mcap.records import Channel, McapRecord, Message, Schema
from mcap.stream_reader import StreamReader
from mcap.writer import MCAP0_MAGIC, Writer

from driver_vitals.core.errors import InputError

_MAX_RECORD_BYTES = 1 << 30  # a damaged length must not claim all memory
_FOOTER = struct.Struct("<QQI")  # where the summary and its offsets start, and their checksum
_CHECKSUM_BYTES = 4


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


def salvage_mcap(path: Path, copy: Path) -> int:
    """Copy the messages up to the first damage. Returns how many there are."""
    schemas, channels, count = {0: 0}, {}, 0
    with path.open("rb") as source, copy.open("wb") as target:
        writer = Writer(target)
        writer.start("ros2")
        for record in sound_records(source):
            if isinstance(record, Schema) and record.id not in schemas:
                schemas[record.id] = writer.register_schema(
                    record.name, record.encoding, record.data
                )
            elif isinstance(record, Channel) and record.id not in channels:
                channels[record.id] = writer.register_channel(
                    record.topic, record.message_encoding, schemas.get(record.schema_id, 0)
                )
            elif isinstance(record, Message):
                if record.channel_id not in channels:
                    raise InputError(f"{path}: message {count + 1} belongs to no topic")
                channel = channels[record.channel_id]
                writer.add_message(channel, record.log_time, record.data, record.publish_time)
                count += 1
        writer.finish()
    return count


def sound_records(file: IO[bytes]) -> Iterator[McapRecord]:
    """The records of an MCAP file, as far as they can be read."""
    reader = StreamReader(file, validate_crcs=True, record_size_limit=_MAX_RECORD_BYTES)
    # Damage shows as an error of the parser, of struct, or of a decompressor.
    with suppress(Exception):
        yield from reader.records
