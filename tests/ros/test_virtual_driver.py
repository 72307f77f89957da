"""The virtual driver on the topic, and on a pseudo-terminal with the real sensor node."""

import numpy as np
import pytest
from scipy.spatial import KDTree

from driver_vitals.core.signals import SEAT_CHANNELS
from driver_vitals.simulation.driver import DriverSettings, VirtualDriver
from driver_vitals.simulation.serial_port import PROTOCOLS


def offline(duration_s, **settings):
    return VirtualDriver(DriverSettings(model="heart", **settings)).advance(duration_s).seat.samples


def test_the_node_publishes_the_offline_drive_and_ends_by_itself(graph):
    topics = ("seat_signal", "controls", "pulse_signal", "strap", "cuff_reading")
    blocks, controls, worn, strap, cuff = map(graph.collect, topics)
    extras = {"ecg": True, "strap": True, "cuff": True}
    node = graph.start_source("virtual_driver", blocks, duration_s=8, speed=4, seed=5, **extras)
    graph.until(lambda: node.poll() is not None, "the drive to end")
    assert node.returncode == 0
    graph.until(lambda: blocks[-1].end_s == 8, "the last block")
    heard = np.vstack([block.samples for block in blocks])
    np.testing.assert_allclose(heard, offline(8, seed=5), rtol=1e-6)
    truth = VirtualDriver(DriverSettings(model="heart", seed=5, ecg=True, strap=True)).advance(8)
    graph.until(lambda: cuff and worn[-1].end_s == 8 and controls[-1].time_s > 7.9, "the rest")
    assert controls[-1].steering_deg == pytest.approx(truth.controls[-1].steering_deg)
    assert worn[-1].samples[-1] == pytest.approx(truth.pulse_signal.samples[-1])
    assert strap[-1].intervals_s == pytest.approx(truth.strap[-1].intervals_s)
    assert [reading.systolic_mmhg for reading in cuff] == pytest.approx([125], abs=4)


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_the_sensor_node_reads_the_virtual_driver_through_an_unplug(graph, tmp_path, protocol):
    scenario = tmp_path / "loose_plug.yaml"
    scenario.write_text("duration_s: 120\nevents: [{kind: unplug, at_s: 4, duration_s: 2}]")
    drive = {"scenario": str(scenario), "rate_hz": 250}
    truth = offline(120, **drive)
    link, blocks = tmp_path / "seat", graph.collect("seat_signal")
    graph.start("seat_sensor", port=str(link), rate_hz=250)
    graph.ready()
    graph.start("virtual_driver", port=str(link), protocol=protocol, **drive)

    def heard():
        """The index in the drive of each sample that has arrived."""
        rows = np.vstack([np.empty((0, 3)), *(block.samples for block in blocks)])
        errors, indices = plugged_rows.query(rows)
        assert (errors < 1e-5).all()
        return plugged[indices]

    plugged = np.flatnonzero(np.isfinite(truth[:, 0]))
    plugged_rows = KDTree(truth[plugged])
    graph.until(lambda: (heard() >= 6 * 250).sum() >= 250, "a second of samples after the unplug")
    indices = heard()
    assert indices[0] < 4 * 250 and (np.diff(indices) > 0).all()
    assert np.mean(np.diff(indices) == 1) > 0.99
    assert {block.channels for block in blocks} == {SEAT_CHANNELS}
    assert blocks[-1].next_sample - blocks[0].first_sample > len(indices)  # the gap is counted
    graph.processes["virtual_driver"].terminate()
    graph.until(lambda: not link.is_symlink(), "the port to vanish")
