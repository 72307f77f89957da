"""Runs an exported model with onnxruntime alone, on one thread, without spinning."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

import numpy as np

from driver_vitals.errors import InputError
from driver_vitals.learning.spec import ModelSpec
from driver_vitals.resources import resource_path
from driver_vitals.signals import Floats

INPUT, OUTPUT = "rows", "posteriors"
MAX_MODEL_BYTES = 64 << 20
SHIPPED_FORECASTS = ("4min", "1h")
_FATAL_ONLY = 4  # onnxruntime's log level; its errors reach the user as InputError


def shipped_path(name: str) -> Path:
    """The file of one of the `SHIPPED_FORECASTS`."""
    return resource_path("models", f"hypotension_{name}.onnx")


class Model:
    """An R-LLGMN from an ONNX file. Refuses a file that is damaged or belies its metadata."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            self._session = _open_session(path)
            self.spec = ModelSpec.from_metadata(self._session.get_modelmeta().custom_metadata_map)
            self._try_out()
        except InputError as error:
            raise InputError(f"{path}: {error}") from error

    def require_channels(self, available: Collection[str], source: str) -> None:
        """Refuse this model unless `source` has every channel that it reads."""
        if lacking := [name for name in self.spec.channels if name not in available]:
            raise InputError(
                f"{self.path}: the model needs {', '.join(lacking)}; {source} has none"
            )

    def posteriors(self, rows: Floats) -> Floats:
        """Each class's posterior, given the last `spec.rows` rows as (row, channel)."""
        batch = np.asarray(rows, dtype=np.float64).reshape(1, self.spec.rows, -1)
        return self._session.run([OUTPUT], {INPUT: batch})[0][0]

    def _try_out(self) -> None:
        try:
            answer = self.posteriors(np.ones((self.spec.rows, len(self.spec.channels))))
        except Exception as error:  # onnxruntime's errors share no narrower base
            raise InputError("the graph does not take the rows that its metadata names") from error
        if np.shape(answer) != (len(self.spec.classes),) or not np.isclose(answer.sum(), 1):
            raise InputError("the graph does not give one posterior for each of its classes")


def _open_session(path: Path) -> Any:
    import onnxruntime

    if not path.is_file():
        raise InputError("no such model file")
    if path.stat().st_size > MAX_MODEL_BYTES:
        raise InputError(f"a model may take at most {MAX_MODEL_BYTES >> 20} MB")
    onnxruntime.disable_telemetry_events()
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.add_session_config_entry("session.intra_op.allow_spinning", "0")
    options.add_session_config_entry("session.inter_op.allow_spinning", "0")
    options.log_severity_level = _FATAL_ONLY
    try:
        return onnxruntime.InferenceSession(path.read_bytes(), options, ["CPUExecutionProvider"])
    except Exception as error:  # onnxruntime's errors share no narrower base
        raise InputError(f"not a readable ONNX model: {' '.join(str(error).split())}") from error
