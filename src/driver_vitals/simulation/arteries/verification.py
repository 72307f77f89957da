"""Cases whose answers are known, run through the same solver as the virtual driver."""

import math
from typing import NamedTuple

import numpy as np

from driver_vitals.core.signals import Floats
from driver_vitals.simulation.arteries.anatomy import FAR_END, Anatomy, Artery, Probe
from driver_vitals.simulation.arteries.network import FIRST_PROBE_COLUMN, ArterialNetwork
from driver_vitals.simulation.arteries.tree import Outlet, tree_impedance
from driver_vitals.simulation.arteries.wall import stiffness_dyn_cm2
from driver_vitals.simulation.ejection import Ejection
from driver_vitals.simulation.parameters import DYN_CM2_PER_MMHG, WAVE_RATE_HZ, VesselParameters

BEAT = Ejection(70.0, 0.3)
SQUEEZED_BEAT = Ejection(BEAT.volume_ml / 3, BEAT.duration_s / 3)  # as in tachycardia
BEAT_SAMPLES = round(WAVE_RATE_HZ)
TUBE = Artery(name="tube", length_cm=400, inlet_radius_cm=1.5, outlet_radius_cm=1.5)
RIPPLE = Ejection(0.01, 0.1)  # small enough to be linear, short enough to part from its echo
HARMONICS = np.arange(11)


class Comparison(NamedTuple):
    solver: float
    exact: float


def tube_wave(load_ratio: float) -> tuple[Comparison, Comparison]:
    """Wave speed in cm/s, and reflection from a load of `load_ratio` times the tube's impedance."""
    vessels = VesselParameters(viscosity_poise=0.005)
    stiffness = float(stiffness_dyn_cm2(np.array(TUBE.inlet_radius_cm), vessels))
    slack = stiffness - (vessels.resting_mmhg - vessels.external_mmhg) * DYN_CM2_PER_MMHG
    speed = math.sqrt(slack / (2 * vessels.density_g_cm3))
    area = math.pi * (TUBE.inlet_radius_cm * stiffness / slack) ** 2
    none = np.empty(0, complex)
    load = Outlet(load_ratio * vessels.density_g_cm3 * speed / area, none, none)
    places = (Probe(0, 0.25), Probe(0, 0.75))
    network = ArterialNetwork(Anatomy((TUBE,)), vessels, places, outlet_model=lambda *_: load)
    waves = network.beat(0, BEAT_SAMPLES, RIPPLE, vessels.resting_mmhg)
    near, far = waves[:, FIRST_PROBE_COLUMN::2].T - vessels.resting_mmhg
    crossing = round(TUBE.length_cm / speed * WAVE_RATE_HZ)
    travel_s = _centre_s(far[:crossing]) - _centre_s(near[:crossing])
    reflection = max(far[crossing:], key=abs) / far[:crossing].max()
    return (
        Comparison(TUBE.length_cm / 2 / travel_s, speed),
        Comparison(reflection, (load_ratio - 1) / (load_ratio + 1)),
    )


def mass_error(anatomy: Anatomy, vessels: VesselParameters, beat: Ejection) -> float:
    """What a beat ejects, less what leaves and what stays, as a share of what it ejects."""
    ends = [Probe(i, FAR_END) for i, x in enumerate(anatomy.arteries) if not anatomy.daughters(x)]
    network = ArterialNetwork(anatomy, vessels, ends)
    before_ml = network.volume_ml
    waves = network.beat(0, BEAT_SAMPLES, beat, vessels.resting_mmhg)
    left_ml = waves[:, FIRST_PROBE_COLUMN + 1 :: 2].sum() / WAVE_RATE_HZ
    return float(1 - (left_ml + network.volume_ml - before_ml) / beat.volume_ml)


def convergence_order(anatomy: Anatomy, vessels: VesselParameters, coarsest: int) -> float:
    """Richardson's estimate from three grids, each twice as fine as the one before."""
    coarse, middle, fine = (
        ArterialNetwork(anatomy, vessels, refinement=refinement).beat(
            0, BEAT_SAMPLES, BEAT, vessels.resting_mmhg
        )
        for refinement in (coarsest, 2 * coarsest, 4 * coarsest)
    )
    return math.log2(np.linalg.norm(coarse - middle) / np.linalg.norm(middle - fine))


def outlet_error(radius_cm: float, vessels: VesselParameters) -> float:
    """The largest relative error of pressure over flow at a running outlet, from 0 to 10 Hz."""
    stub = Artery(length_cm=1, inlet_radius_cm=radius_cm, outlet_radius_cm=radius_cm)
    network = ArterialNetwork(Anatomy((stub,)), vessels, [Probe(0, FAR_END)])
    for _ in range(5):
        waves = network.beat(0, BEAT_SAMPLES, RIPPLE, vessels.resting_mmhg)
    pressure = (waves[:, FIRST_PROBE_COLUMN] - vessels.resting_mmhg) * DYN_CM2_PER_MMHG
    measured = np.fft.rfft(pressure)[HARMONICS] / np.fft.rfft(waves[:, -1])[HARMONICS]
    exact = tree_impedance(radius_cm, vessels, np.maximum(HARMONICS, 1e-6))
    return float(np.abs(measured / exact - 1).max())


def _centre_s(pulse: Floats) -> float:
    return float(np.average(np.arange(len(pulse)), weights=pulse**2)) / WAVE_RATE_HZ
