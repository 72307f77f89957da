"""The detector's small networks, which weigh traits. Each has its card in `models/`."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from driver_vitals.core.errors import InputError
from driver_vitals.core.resources import resource_path
from driver_vitals.core.signals import Floats
from driver_vitals.core.storage import load_document, save_document

KIND, VERSION = "trait network", 1


class Network(NamedTuple):
    """One hidden layer."""

    features: tuple[str, ...]
    hidden_weights: Floats
    hidden_offsets: Floats
    weights: Floats
    offset: float

    def llr(self, features: Mapping[str, float]) -> float:
        """The log-likelihood ratio of what the network is named for."""
        values = np.array([features[name] for name in self.features])
        hidden = np.tanh(values @ self.hidden_weights + self.hidden_offsets)
        return float(hidden @ self.weights + self.offset)

    def save(self, path: Path) -> None:
        numbers = {name: np.round(getattr(self, name), 4).tolist() for name in self._fields[1:]}
        save_document(path, KIND, VERSION, {"features": self.features, **numbers})


@cache
def shipped_network(name: str) -> Network:
    path = resource_path("models", f"{name}.json")
    document = load_document(path, KIND, VERSION)
    if document is None:
        raise InputError(f"{path}: this file of the installation is missing")
    numbers = (np.array(document[field]) for field in Network._fields[1:])
    return Network._make((tuple(document["features"]), *numbers))
