"""The LLGMN that names the vascular state from a beat's ratios to the baseline."""

from pathlib import Path

from driver_vitals.core.errors import InputError
from driver_vitals.core.resources import resource_path
from driver_vitals.core.signals import Floats
from driver_vitals.learning.runtime import Model
from driver_vitals.vascular.baseline import RATIOS

STATES = ("shock", "stable", "vasoconstricted", "vasodilated")
TRAINED_ON, SIMULATED = "trained_on", "simulated"  # a key and a value of the model's metadata


class Classifier:
    """The shipped model, or one that `train` has fitted to some of `RATIOS` and `STATES`."""

    def __init__(self, path: Path | None = None) -> None:
        path = path or resource_path("models", "vascular.onnx")
        self._model = Model(path)
        self._model.require_channels(RATIOS, "the vascular monitor")
        spec = self._model.spec
        if spec.rows != 1:
            raise InputError(f"{path}: the model reads {spec.rows} rows; train it with --window 1")
        self._classes = [name.casefold() for name in spec.classes]
        if unknown := set(self._classes) - set(STATES):
            raise InputError(
                f"{path}: the class {min(unknown)!r} is not one of {', '.join(STATES)}"
            )
        self._inputs = [RATIOS.index(name) for name in spec.channels]
        self.simulated = spec.extra.get(TRAINED_ON) == SIMULATED

    def posteriors(self, ratios: Floats) -> dict[str, float]:
        """By the names of `STATES`. A state that the model never saw has none of the mass."""
        found = self._model.posteriors(ratios[self._inputs]).tolist()
        return dict.fromkeys(STATES, 0.0) | dict(zip(self._classes, found, strict=True))
