"""Lays the arteries out as the flat arrays that the kernels run over.

The nodes of all arteries stand in one row, and cell i lies between nodes i and i + 1. The cell
between two arteries is computed like any other and never used, which keeps the loops free of
branches. Pressures are across the wall, in dyn/cm².
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from driver_vitals.core.signals import Floats
from driver_vitals.simulation.arteries.anatomy import Anatomy, Artery, Probe
from driver_vitals.simulation.arteries.tree import Outlet
from driver_vitals.simulation.arteries.wall import stiffness_dyn_cm2
from driver_vitals.simulation.parameters import VesselParameters

Records = NDArray[Any]
OutletModel = Callable[[float, VesselParameters], Outlet]

SPACING_CM = 0.8  # in the softest artery; at 1 cm, the sharp waves of tachycardia err by 1 mmHg

# Rows of `nodes` and `cells`. WALL is A₀f², so that A = WALL / (f − p)².
STIFFNESS, WALL, PER_WALL, PER_SPACING = range(4)
PRESSURE, AREA, VELOCITY = range(4, 7)  # of nodes
FLOW, HEAD, DRAG = range(4, 7)  # of cells, half a step on

END = np.dtype(
    [(name, "i8") for name in ("node", "cell")]
    # `per_reach` is one over the spacing, negative at an artery's near end.
    + [(name, "f8") for name in ("stiffness", "wall", "per_wall", "per_reach", "cosine")]
    + [(name, "f8") for name in ("pressure", "area", "velocity", "flow")]
    + [(name, "f8") for name in ("velocity_at_zero", "velocity_slope", "flow_slope")]
)
JUNCTION = np.dtype([(name, "i8") for name in ("parent", "first", "second")])
OUTLET = np.dtype(
    [(name, "i8") for name in ("end", "first_mode", "end_mode")]
    + [(name, "f8") for name in ("direct", "resistance", "last_flow")]
)
MODE = np.dtype([(name, "c16") for name in ("pole", "residue", "kept", "gain", "memory")])
PROBE = np.dtype([("node", "i8"), ("share", "f8")])


class Grid(NamedTuple):
    nodes: Floats
    cells: Floats
    ends: Records  # the near and far end of artery i are 2i and 2i + 1
    junctions: Records
    outlets: Records
    modes: Records  # one for each pole of each outlet

    def artery_of(self, node: int) -> int:
        return int(self.ends["node"][1::2].searchsorted(node))

    def probes(self, probes: Sequence[Probe]) -> Records:
        """Each probe as a node, and the share of the next node in its reading."""
        rows = []
        for artery, position in probes:
            first, last = self.ends["node"][2 * artery : 2 * artery + 2]
            place = first + position * (last - first)
            node = min(int(place), last - 1)
            rows.append((node, place - node))
        return np.array(rows, PROBE)


def build_grid(
    anatomy: Anatomy,
    vessels: VesselParameters,
    pressure: float,
    refinement: int,
    outlet_model: OutletModel,
) -> Grid:
    """The network at rest, at one pressure throughout."""
    counts = refinement * _cell_counts(anatomy.arteries, vessels)
    nodes, cells = (
        np.hstack(
            [_wall(*pair, shift, vessels) for pair in zip(anatomy.arteries, counts, strict=True)]
        )
        for shift in (0.0, 0.5)
    )
    nodes[PRESSURE] = pressure
    nodes[AREA] = nodes[WALL] / (nodes[STIFFNESS] - pressure) ** 2
    junctions = [
        (2 * index + 1, *(2 * daughter for daughter in daughters))
        for index, artery in enumerate(anatomy.arteries)
        if (daughters := anatomy.daughters(artery))
    ]
    return Grid(
        nodes,
        cells,
        _ends(anatomy.arteries, counts, nodes),
        np.array(junctions, JUNCTION),
        *_outlets(anatomy, vessels, outlet_model),
    )


def _cell_counts(arteries: Sequence[Artery], vessels: VesselParameters) -> NDArray[np.int64]:
    """Stiffer arteries get longer cells, so that waves cross every cell in about the same time."""
    narrowest_cm = np.array([min(x.inlet_radius_cm, x.outlet_radius_cm) for x in arteries])
    speeds = np.sqrt(stiffness_dyn_cm2(narrowest_cm, vessels))
    spacings_cm = SPACING_CM * speeds / speeds.min()
    lengths_cm = np.array([artery.length_cm for artery in arteries])
    return np.maximum(lengths_cm // spacings_cm, 1).astype(np.int64)


def _wall(artery: Artery, count: int, shift: float, vessels: VesselParameters) -> Floats:
    radius_cm = artery.radius_cm((np.arange(count + 1) + shift) / count)
    rows = np.zeros((VELOCITY + 1, count + 1))
    rows[STIFFNESS] = stiffness_dyn_cm2(radius_cm, vessels)
    rows[WALL] = np.pi * (radius_cm * rows[STIFFNESS]) ** 2
    rows[PER_WALL] = 1 / rows[WALL]
    rows[PER_SPACING] = count / artery.length_cm
    return rows


def _ends(arteries: Sequence[Artery], counts: NDArray[np.int64], nodes: Floats) -> Records:
    ends = np.zeros(2 * len(arteries), END)
    far = np.cumsum(counts + 1) - 1
    ends["node"] = np.column_stack([far - counts, far]).ravel()
    ends["cell"] = np.column_stack([far - counts, far - 1]).ravel()
    at_ends = nodes[:, ends["node"]]
    ends["stiffness"], ends["wall"], ends["per_wall"] = at_ends[[STIFFNESS, WALL, PER_WALL]]
    ends["pressure"], ends["area"] = at_ends[[PRESSURE, AREA]]
    ends["per_reach"] = np.tile([-1, 1], len(arteries)) * at_ends[PER_SPACING]
    ends["cosine"][::2] = np.cos(np.radians([artery.angle_deg for artery in arteries]))
    return ends


def _outlets(
    anatomy: Anatomy, vessels: VesselParameters, outlet_model: OutletModel
) -> tuple[Records, Records]:
    outlets = []
    modes: list[tuple[complex, ...]] = []
    for index, artery in enumerate(anatomy.arteries):
        if not anatomy.daughters(artery):
            outlet = outlet_model(artery.outlet_radius_cm, vessels)
            first_mode = len(modes)
            modes += [(*pair, 0, 0, 0) for pair in zip(outlet.poles, outlet.residues, strict=True)]
            outlets.append((2 * index + 1, first_mode, len(modes), outlet.direct, 0.0, 0.0))
    return np.array(outlets, OUTLET), np.array(modes, MODE)
