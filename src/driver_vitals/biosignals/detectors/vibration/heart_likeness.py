"""A small network that weighs a rhythm's traits. Its card is `models/heart_likeness.md`."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from driver_vitals.core.errors import InputError
from driver_vitals.core.resources import resource_path
from driver_vitals.core.signals import Floats
from driver_vitals.core.storage import load_document, save_document

KIND, VERSION = "heart likeness", 1


class Network(NamedTuple):
    """One hidden layer."""

    features: tuple[str, ...]
    hidden_weights: Floats
    hidden_offsets: Floats
    weights: Floats
    offset: float

    def llr(self, features: Mapping[str, float]) -> float:
        """The log-likelihood ratio of a heart against any other rhythm."""
        values = np.array([features[name] for name in self.features])
        hidden = np.tanh(values @ self.hidden_weights + self.hidden_offsets)
        return float(hidden @ self.weights + self.offset)

    def save(self, path: Path) -> None:
        numbers = {name: np.round(getattr(self, name), 4).tolist() for name in self._fields[1:]}
        save_document(path, KIND, VERSION, {"features": self.features, **numbers})


@cache
def shipped_network() -> Network:
    path = resource_path("models", "heart_likeness.json")
    document = load_document(path, KIND, VERSION)
    if document is None:
        raise InputError(f"{path}: this file of the installation is missing")
    numbers = (np.array(document[name]) for name in Network._fields[1:])
    return Network._make((tuple(document["features"]), *numbers))
