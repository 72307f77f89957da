"""The comparison with the report, as far as the docs rest on it."""

import numpy as np

from driver_vitals.evaluation.simulator.diseases import disease_tables
from driver_vitals.simulation.driver import make_circulation
from driver_vitals.simulation.parameters import Physiology


def test_every_beat_of_every_disease_scores_above_the_thresholds(tmp_path):
    cycles = make_circulation(Physiology(), "heart").cycles(0, 300)
    healthy = np.array([(cycle.systolic_mmhg, cycle.duration_s) for cycle in cycles])
    _, scores = disease_tables(Physiology(), healthy, tmp_path)
    assert len(scores.rows) == 4
    for _, _, threshold, well, *diseases in scores.rows:
        lowest = [float(cell.split()[0]) for cell in diseases]
        assert float(well.split()[0]) < float(threshold) < min(lowest)
        assert max(lowest) == lowest[-1]  # fibrillation
    assert (tmp_path / "simulator_diseases.png").stat().st_size
