"""The arterial network of Kaneko and others (2019, sections 2.3.2 and 2.5), one beat at a time."""

import math
from collections.abc import Sequence

import numpy as np

from driver_vitals.core.errors import InputError
from driver_vitals.core.signals import Floats
from driver_vitals.simulation.arteries.anatomy import ROOT, Anatomy, Probe
from driver_vitals.simulation.arteries.boundaries import NO_FAILURE
from driver_vitals.simulation.arteries.grid import AREA, PER_SPACING, OutletModel, build_grid
from driver_vitals.simulation.arteries.solver import Beat, run_beat
from driver_vitals.simulation.arteries.tree import tree_outlet
from driver_vitals.simulation.ejection import Ejection
from driver_vitals.simulation.parameters import DYN_CM2_PER_MMHG, VesselParameters

FRICTION_PER_VISCOSITY = 22 * math.pi  # equation 2.16
FIRST_PROBE_COLUMN = 3  # of a beat's waves


class ArterialNetwork:
    """A load for `Circulation`. The keyword arguments serve verification and benchmarks."""

    def __init__(
        self,
        anatomy: Anatomy,
        vessels: VesselParameters,
        probes: Sequence[Probe] = (),
        *,
        refinement: int = 1,
        longest_step_s: float = math.inf,
        outlet_model: OutletModel = tree_outlet,
    ) -> None:
        self._anatomy, self._vessels = anatomy, vessels
        self._longest_step_s = longest_step_s
        self.steps = 0
        self.diastolic_mmhg = vessels.resting_mmhg
        resting = self._across_wall(self.diastolic_mmhg)
        self._grid = build_grid(anatomy, vessels, resting, refinement, outlet_model)
        sites = (ROOT, anatomy.abdomen, anatomy.wrist)
        self._probes = self._grid.probes([*sites, *probes, *anatomy.baroreceptors])
        self._sensed = slice(2 * (len(sites) + len(probes)), None, 2)
        self._shown = [*range(0, 2 * len(sites), 2), *range(2 * len(sites), self._sensed.start)]

    @property
    def volume_ml(self) -> float:
        """The blood in the arteries. An end's node stands for half a cell."""
        volumes = self._grid.nodes[AREA] / self._grid.nodes[PER_SPACING]
        return float(volumes.sum() - volumes[self._grid.ends["node"]].sum() / 2)

    def beat(self, time_s: float, samples: int, ejection: Ejection, outlet_mmhg: float) -> Floats:
        """Pressure at the aortic root, abdomen and wrist, then each probe's pressure and flow."""
        vessels = self._vessels
        older = vessels.junction_loss == "older"
        beat = Beat(
            volume_ml=float(ejection.volume_ml),
            ejection_s=float(ejection.duration_s),
            far_pressure=self._across_wall(outlet_mmhg),
            density=vessels.density_g_cm3,
            friction=FRICTION_PER_VISCOSITY * vessels.viscosity_poise / vessels.density_g_cm3,
            older_cosine=math.cos(math.radians(vessels.older_angle_deg)) if older else math.nan,
            longest_step_s=self._longest_step_s,
        )
        waves = np.empty((samples + 1, 2 * len(self._probes)))
        failed, reached_s, steps = run_beat(self._grid, beat, self._probes, waves)
        if failed != NO_FAILURE:
            raise self._divergence(failed, time_s + reached_s)
        self.steps += steps
        waves[:, ::2] = waves[:, ::2] / DYN_CM2_PER_MMHG + vessels.external_mmhg
        self.diastolic_mmhg = float(waves[-1, self._sensed].mean())
        return waves[:-1, self._shown]

    def _across_wall(self, pressure_mmhg: float) -> float:
        return (pressure_mmhg - self._vessels.external_mmhg) * DYN_CM2_PER_MMHG

    def _divergence(self, node: int, time_s: float) -> InputError:
        artery = self._anatomy.arteries[self._grid.artery_of(node)]
        when = f"{time_s:.3f} s" + (" (while settling before the drive)" if time_s < 0 else "")
        return InputError(
            f"the solver diverged in artery {artery.number} ({artery.name}) at {when}: "
            "the walls are too soft, or the flow too fast, for this model"
        )
