"""Fits a network to labelled traits."""

import numpy as np
from sklearn.neural_network import MLPClassifier

from driver_vitals.biosignals.detectors.vibration.network import Network

HIDDEN_UNITS, WEIGHT_DECAY = 32, 0.3

Example = tuple[dict[str, float], bool]


def fit(found: list[Example]) -> Network:
    features = np.array([list(example.values()) for example, _ in found], float)
    mean, spread = features.mean(axis=0), features.std(axis=0)
    labels = np.array([label for _, label in found])
    model = MLPClassifier(
        (HIDDEN_UNITS,), "tanh", alpha=WEIGHT_DECAY, max_iter=1500, random_state=0
    )
    model.fit((features - mean) / spread, labels)
    (first, last), (offsets, offset) = model.coefs_, model.intercepts_
    first = first / spread[:, None]
    prior = np.log(labels.mean() / (1 - labels.mean()))
    return Network(tuple(found[0][0]), first, offsets - mean @ first, last[:, 0], offset[0] - prior)
