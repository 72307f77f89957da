"""Simulated vascular states, and the shipped LLGMN that is fitted to them.

No labelled recordings are public. The directions of change are those that the 2006 paper
describes; their sizes are our assumptions.
"""

from pathlib import Path

import numpy as np

from driver_vitals.core.signals import Floats
from driver_vitals.learning.export import export
from driver_vitals.learning.recurrence import Labels
from driver_vitals.learning.spec import ModelSpec
from driver_vitals.learning.training import TrainingSettings, fit
from driver_vitals.vascular.baseline import RATIOS
from driver_vitals.vascular.classifier import SIMULATED, STATES, TRAINED_ON

BEATS_PER_STATE = 3000
# The least, the likeliest and the greatest true ratio: of stiffness, then of pulse pressure. The
# states fill the whole plane between them, for a quadratic says anything where it has seen no beat.
RANGES = {
    "shock": ((0.05, 1.2, 20.0), (0.03, 0.45, 0.6)),
    "stable": ((0.6, 1.0, 1.65), (0.55, 0.9, 8.0)),
    "vasoconstricted": ((1.45, 2.0, 20.0), (0.55, 0.9, 8.0)),
    "vasodilated": ((0.05, 0.5, 0.7), (0.55, 0.9, 8.0)),
}
# A fit's relative scatter, for each of RATIOS. On real records the inertia is barely measurable.
SCATTER = (0.3, 0.4, 3.0, 0.08, 0.12)
TAIL_DEGREES = (3, 2, 2, 30, 30)  # of Student's t: the fitted values have outliers
MAX_RATIO = 5.0  # the model holds its inputs to the range that it was trained on


def simulate_states(count: int, seed: int) -> tuple[Floats, Labels]:
    """`count` beats of each state: rows of `RATIOS`, and their indexes into `STATES`."""
    random = np.random.default_rng(seed)
    labels = np.repeat(np.arange(len(STATES)), count)
    corners = np.log([RANGES[state] for state in STATES])[labels]
    stiffness, pulse = np.exp(random.triangular(*corners.T))
    # A stiffer wall is also more viscous and inert, and moves less under the same pressure.
    true = np.column_stack([stiffness, stiffness, stiffness, pulse, pulse / stiffness])
    ratios = true * (1 + np.array(SCATTER) * random.standard_t(TAIL_DEGREES, true.shape))
    return ratios.clip(-MAX_RATIO, MAX_RATIO), labels


def rebuild(out: Path, seed: int = 0) -> None:
    """Write the model that is shipped as `models/vascular.onnx`."""
    ratios, labels = simulate_states(BEATS_PER_STATE, seed)
    spec = ModelSpec(RATIOS, STATES, extra={TRAINED_ON: SIMULATED})
    settings = TrainingSettings(states=1, components=2, penalty=1e-5, iterations=300, seed=seed)
    export(fit(spec, ratios[:, None], labels, settings), out)
