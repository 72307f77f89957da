"""The solver against answers that are known."""

import math
from dataclasses import replace

import numpy as np
import pytest

from driver_vitals.core.errors import InputError
from driver_vitals.simulation.arteries import verification
from driver_vitals.simulation.arteries.anatomy import FAR_END, Anatomy, Artery, Probe, load_anatomy
from driver_vitals.simulation.arteries.network import FIRST_PROBE_COLUMN, ArterialNetwork
from driver_vitals.simulation.arteries.tree import (
    LENGTH_PER_RADIUS,
    SMALLEST_RADIUS_CM,
    tree_impedance,
    tree_outlet,
)
from driver_vitals.simulation.arteries.verification import BEAT, BEAT_SAMPLES
from driver_vitals.simulation.arteries.wall import stiffness_dyn_cm2
from driver_vitals.simulation.ejection import Ejection
from driver_vitals.simulation.parameters import DYN_CM2_PER_MMHG, Physiology, VesselParameters

ANATOMY = load_anatomy(Physiology().anatomy)
VESSELS = VesselParameters()
OUTLET_RADII_CM = sorted({x.outlet_radius_cm for x in ANATOMY.arteries if not ANATOMY.daughters(x)})


def one_beat(vessels=VESSELS, probes=(), anatomy=ANATOMY, ejection=BEAT, **solver):
    network = ArterialNetwork(anatomy, vessels, probes, **solver)
    return network.beat(0, BEAT_SAMPLES, ejection, vessels.resting_mmhg)


def test_the_anatomy_has_55_arteries_27_junctions_and_the_reports_baroreceptors():
    assert len(ANATOMY.arteries) == 55
    assert sum(bool(ANATOMY.daughters(artery)) for artery in ANATOMY.arteries) == 27
    assert [ANATOMY.arteries[x.artery].number for x in ANATOMY.baroreceptors] == [2, 5, 15]


@pytest.mark.parametrize("load_ratio", [0.25, 1.0, 4.0])
def test_a_ripple_travels_and_reflects_as_theory_says(load_ratio):
    speed, reflection = verification.tube_wave(load_ratio)
    assert speed.solver == pytest.approx(speed.exact, rel=0.002)
    assert reflection.solver == pytest.approx(reflection.exact, abs=0.01)


@pytest.mark.parametrize("beat", [BEAT, verification.SQUEEZED_BEAT])
@pytest.mark.parametrize("loss", ["angles", "older"])
def test_a_beat_conserves_mass(loss, beat):
    assert abs(verification.mass_error(ANATOMY, VesselParameters(junction_loss=loss), beat)) < 0.005


def test_the_whole_network_converges_at_second_order():
    assert verification.convergence_order(ANATOMY, VESSELS, 2) == pytest.approx(2, abs=0.25)


@pytest.mark.parametrize("radius_cm", OUTLET_RADII_CM)
def test_a_running_outlet_has_its_trees_exact_impedance(radius_cm):
    assert verification.outlet_error(radius_cm, VESSELS) < 0.02


def test_a_tree_resists_steady_flow_as_poiseuille_says():
    resistance, radius_cm, vessels_abreast = 0.0, 0.2, 1
    while radius_cm >= SMALLEST_RADIUS_CM:
        own = 8 * VESSELS.viscosity_poise * LENGTH_PER_RADIUS / (math.pi * radius_cm**3)
        resistance += own / vessels_abreast
        radius_cm, vessels_abreast = radius_cm * 0.5 ** (1 / 2.76), 2 * vessels_abreast
    assert tree_impedance(0.2, VESSELS, np.array([1e-6]))[0] == pytest.approx(resistance, rel=1e-3)


@pytest.mark.parametrize("stiffness_factor", [0.5, 0.83, 1.04, 1.18, 3.0])
def test_no_outlet_gives_energy_back(stiffness_factor):
    vessels = VesselParameters(stiffness_factor=stiffness_factor)
    frequencies_hz = np.geomspace(0.01, 20_000, 5000)
    for radius_cm in OUTLET_RADII_CM:
        impedance = tree_outlet(radius_cm, vessels).impedance(frequencies_hz)
        assert impedance.real.min() > -1e-3 * abs(impedance[0])


def test_tapered_arteries_at_rest_stay_at_rest():
    waves = one_beat(probes=[Probe(11)], ejection=Ejection(0, 0.3))
    np.testing.assert_allclose(waves[:, :-1], VESSELS.resting_mmhg, atol=1e-6)
    np.testing.assert_allclose(waves[:, -1], 0, atol=1e-6)


def test_the_reports_short_step_gives_the_same_wave():
    np.testing.assert_allclose(one_beat(longest_step_s=1 / 32000), one_beat(), atol=0.5)


def test_external_pressure_shifts_the_wave_and_leaves_its_shape():
    np.testing.assert_allclose(one_beat(VesselParameters(external_mmhg=8)), one_beat() + 3)


@pytest.mark.parametrize("loss", ["angles", "older"])
def test_a_junction_obeys_the_reports_equations(loss):
    radii_cm, angles_deg = np.array([1.2, 0.9, 0.6]), np.array([0, 20, 70])
    fork = tuple(
        Artery(index + 1, str(index), 10, radius_cm, radius_cm, min(index, 1), float(angle_deg))
        for index, (radius_cm, angle_deg) in enumerate(zip(radii_cm, angles_deg, strict=True))
    )
    vessels = replace(VESSELS, junction_loss=loss)
    waves = one_beat(vessels, [Probe(0, FAR_END), Probe(1, 0), Probe(2, 0)], Anatomy(fork))
    pressure_mmhg, flow = waves[120, FIRST_PROBE_COLUMN:].reshape(3, 2).T  # at the peak of flow
    pressure = (pressure_mmhg - vessels.external_mmhg) * DYN_CM2_PER_MMHG
    area = np.pi * (radii_cm / (1 - pressure / stiffness_dyn_cm2(radii_cm, vessels))) ** 2
    speed = flow / area
    head = pressure + vessels.density_g_cm3 / 2 * speed**2
    turned = (speed / speed[0]) ** 2 * area / area[0] * np.cos(np.radians(angles_deg))
    older = 1 - area[0] / area[1:].sum() * math.cos(math.radians(45))
    coefficient = older if loss == "older" else 1 - turned[1:].sum()
    assert flow[0] == pytest.approx(flow[1:].sum(), rel=1e-4)
    lost = coefficient * vessels.density_g_cm3 * speed[0] ** 2
    assert head[0] - head[1:] == pytest.approx([lost, lost], rel=0.01)


def test_walls_that_are_too_soft_give_an_error_with_the_artery_and_the_time():
    with pytest.raises(InputError, match=r"diverged in artery \d+ \(\w+\) at 0\.\d+ s"):
        one_beat(VesselParameters(stiffness_factor=0.08))
