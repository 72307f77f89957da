"""MATLAB files: every numeric vector, and every column of a matrix, is a column."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from driver_vitals.core.signals import Floats
from driver_vitals.recordings.formats.binary import BinarySheet, spans
from driver_vitals.recordings.names import to_key
from driver_vitals.recordings.sheets import Column, listed, named_column

_RATE_NAMES = ("fs", "fs_hz", "rate", "rate_hz", "sr", "srate", "sample_rate", "sampling_rate")
_MAX_MATRIX_COLUMNS = 64
_MIN_ROWS = 4  # shorter vectors are settings
_HDF5_VERSION = 2


class MatlabSheet(BinarySheet):
    """Version 7.3 is streamed. SciPy can only load the older versions whole."""

    format_name = "MATLAB"

    @contextmanager
    def _variables(self) -> Iterator[dict[str, Any]]:
        from scipy.io import loadmat, matlab

        if matlab.matfile_version(str(self.path))[0] == _HDF5_VERSION:
            import h5py

            with h5py.File(self.path, "r") as file:
                yield dict(_numeric_arrays(file))
        else:
            yield dict(_numeric_arrays(loadmat(str(self.path), simplify_cells=True)))

    def _list_columns(self) -> Iterator[Column]:
        self._sources: list[tuple[str, int]] = []
        with self._variables() as variables:
            rates_hz = [
                float(np.ravel(array)[0])
                for name, array in variables.items()
                if array.size == 1 and to_key(name.rpartition(".")[2]) in _RATE_NAMES
            ]
            for name, array in variables.items():
                length = max(array.shape, default=0)
                if length < _MIN_ROWS or array.size // length > _MAX_MATRIX_COLUMNS:
                    continue
                width, label = array.size // length, name.rpartition(".")[2]
                for i in range(width):
                    self._sources.append((name, i))
                    shown = label if width == 1 else f"{label}_{i + 1}"
                    yield named_column(len(self._sources), shown, "", length, *rates_hz[:1])

    def _read(self, columns: Sequence[Column]) -> Iterator[Floats]:
        if len({column.length for column in columns}) > 1:
            raise self.error(f"{listed(columns)} differ in length; see --channel")
        sources = [self._sources[column.number - 1] for column in columns]
        with self._variables() as variables:
            for start, stop in spans(columns):
                rows = slice(start, stop)
                yield np.column_stack([_part(variables[name], i, rows) for name, i in sources])


def _numeric_arrays(group: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in group.items():
        if name.startswith(("__", "#")):
            continue
        if isinstance(value, Mapping):
            yield from _numeric_arrays(value, f"{prefix}{name}.")
            continue
        array = np.asarray(value) if isinstance(value, int | float) else value
        is_text = getattr(array, "attrs", {}).get("MATLAB_class") == b"char"
        if (
            hasattr(array, "dtype")
            and array.dtype.kind in "iuf"
            and array.ndim <= 2
            and not is_text
        ):
            yield prefix + name, array


def _part(array: Any, channel: int, rows: slice) -> Any:
    """Time runs along the longer axis."""
    if array.ndim == 1:
        return array[rows]
    return array[rows, channel] if array.shape[0] >= array.shape[1] else array[channel, rows]
