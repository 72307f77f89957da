"""Runs an exported model with onnxruntime alone, on one thread, without spinning."""

import hashlib
import os
from collections.abc import Collection
from pathlib import Path
from typing import Any

import numpy as np

from driver_vitals.core.errors import InputError
from driver_vitals.core.resources import resource_path
from driver_vitals.core.signals import Floats
from driver_vitals.learning.spec import CHECKSUM, ModelSpec

INPUT, OUTPUT = "rows", "posteriors"
MAX_MODEL_BYTES = 64 << 20
SHIPPED_FORECASTS = ("4min", "1h", "cuffless")
BLANK_CHECKSUM = "0" * 64
_FATAL_ONLY = 4  # onnxruntime's log level; its errors reach the user as InputError


def shipped_path(name: str) -> Path:
    """The file of one of the `SHIPPED_FORECASTS`."""
    return resource_path("models", f"hypotension_{name}.onnx")


def checksum(content: bytes, stated: str = BLANK_CHECKSUM) -> str:
    """The SHA-256 of a model file in which the `stated` checksum is blanked."""
    return hashlib.sha256(content.replace(stated.encode(), BLANK_CHECKSUM.encode())).hexdigest()


class Model:
    """An R-LLGMN from an ONNX file. Refuses a file that is damaged or belies its metadata."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            content = _read(path)
            self._session, metadata = _open_session(content)
            self.spec = ModelSpec.from_metadata(metadata)
            self._try_out()
            # ONNX has no checksum of its own, and a damaged weight still gives a posterior.
            if (stated := metadata.get(CHECKSUM)) and stated != checksum(content, stated):
                raise InputError("damaged, or changed since training: its checksum does not match")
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


def _read(path: Path) -> bytes:
    try:
        if not path.is_file():
            raise InputError("no such model file")
        if path.stat().st_size > MAX_MODEL_BYTES:
            raise InputError(f"a model may take at most {MAX_MODEL_BYTES >> 20} MB")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from error


def _open_session(content: bytes) -> tuple[Any, dict[str, str]]:
    """The session, and the model's metadata."""
    # Official builds report to their maker unless this is set before they load. The call below
    # comes too late for that, but is all that older releases know.
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    import onnxruntime

    onnxruntime.disable_telemetry_events()
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.add_session_config_entry("session.intra_op.allow_spinning", "0")
    options.add_session_config_entry("session.inter_op.allow_spinning", "0")
    # The optimiser of release 1.18 fuses nodes into one that has no float64 kernel.
    options.graph_optimization_level = onnxruntime.GraphOptimizationLevel.ORT_DISABLE_ALL
    options.log_severity_level = _FATAL_ONLY
    try:
        # The fallback would print to standard output and try the same provider again.
        session = onnxruntime.InferenceSession(
            content, options, ["CPUExecutionProvider"], enable_fallback=False
        )
        return session, session.get_modelmeta().custom_metadata_map
    except Exception as error:  # onnxruntime's errors share no narrower base
        raise InputError(f"not a readable ONNX model: {' '.join(str(error).split())}") from error
