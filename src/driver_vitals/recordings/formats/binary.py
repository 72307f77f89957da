"""What the readers of binary formats share."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import Floats
from driver_vitals.recordings.resampling import on_fastest_rate
from driver_vitals.recordings.sheets import Column, Sheet

CHUNK_ROWS = 1 << 16


@contextmanager
def reading(path: Path, format_name: str) -> Iterator[None]:
    """Turn whatever a library raises on a damaged file into a message about that file."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        cause = str(error) or type(error).__name__
        raise InputError(f"{path}: not a readable {format_name} file: {cause}") from error


class BinarySheet(Sheet):
    format_name: str

    def __init__(self, path: Path) -> None:
        self.path = path
        with reading(path, self.format_name):
            self.columns = tuple(self._list_columns())
        if not any(column.length for column in self.columns):
            raise self.error("the file holds no samples")

    def read(self, columns: Sequence[Column]) -> Iterator[Floats]:
        rates_hz = [column.rate_hz for column in columns]
        if all(rates_hz) and len(set(rates_hz)) > 1:
            yield from on_fastest_rate([self.read([column]) for column in columns], rates_hz)
            return
        with reading(self.path, self.format_name):
            for chunk in self._read(columns):
                values = np.array(chunk, dtype=float)
                values[np.isinf(values)] = np.nan
                yield values

    @abstractmethod
    def _list_columns(self) -> Iterator[Column]: ...

    @abstractmethod
    def _read(self, columns: Sequence[Column]) -> Iterator[Floats]: ...


def spans(columns: Sequence[Column]) -> Iterator[tuple[int, int]]:
    """The start and stop of each chunk. A recorder that is cut off leaves unequal lengths."""
    length = min(column.length for column in columns)
    return ((start, min(start + CHUNK_ROWS, length)) for start in range(0, length, CHUNK_ROWS))
