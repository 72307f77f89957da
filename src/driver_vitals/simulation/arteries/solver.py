"""Two-step Lax-Wendroff for equations 2.12 and 2.17, at the step that the CFL limit allows.

The half step advances pressure in place of area, so that a tapered artery at rest stays at rest.
"""

import math
from typing import NamedTuple

import numpy as np

from driver_vitals.core.jit import kernel
from driver_vitals.core.signals import Floats
from driver_vitals.simulation.arteries import boundaries
from driver_vitals.simulation.arteries.boundaries import NO_FAILURE
from driver_vitals.simulation.arteries.grid import (
    AREA,
    DRAG,
    FLOW,
    HEAD,
    PER_SPACING,
    PER_WALL,
    PRESSURE,
    STIFFNESS,
    VELOCITY,
    WALL,
    Grid,
    Records,
)
from driver_vitals.simulation.ejection import flow_curve
from driver_vitals.simulation.parameters import WAVE_RATE_HZ

COURANT_NUMBER = 0.9
STEPS_PER_CHECK = 8
BURST_SLACK = 0.2  # (f − p) / f at five times the unstretched radius

_inflow = kernel(flow_curve)


class Beat(NamedTuple):
    """What the solver needs besides the grid."""

    volume_ml: float
    ejection_s: float
    far_pressure: float  # behind the trees
    density: float
    friction: float  # 22πμ/ρ
    older_cosine: float
    longest_step_s: float


@kernel
def _half_step(nodes: Floats, cells: Floats, density: float, friction: float, dt: float) -> None:
    p, a, u = nodes[PRESSURE], nodes[AREA], nodes[VELOCITY]
    stiffness, per_wall, per_dx = cells[STIFFNESS], cells[PER_WALL], cells[PER_SPACING]
    flow, head, drag = cells[FLOW], cells[HEAD], cells[DRAG]
    per_density = 1 / density
    for i in range(len(p) - 1):
        slack = stiffness[i] - (p[i] + p[i + 1]) / 2
        per_area = slack * slack * per_wall[i]
        velocity = (u[i] + u[i + 1]) / 2
        head_rise = velocity * (u[i + 1] - u[i]) + (p[i + 1] - p[i]) * per_density
        velocity -= dt / 2 * (head_rise * per_dx[i] + friction * velocity * per_area)
        slack += dt / 4 * slack * per_area * (a[i + 1] * u[i + 1] - a[i] * u[i]) * per_dx[i]
        per_area = slack * slack * per_wall[i]
        flow[i] = velocity / per_area
        head[i] = velocity * velocity / 2 + (stiffness[i] - slack) * per_density
        drag[i] = friction * velocity * per_area


@kernel
def _full_step(nodes: Floats, cells: Floats, dt: float) -> None:
    # Shifted views keep every index plainly positive, without which the loop is not vectorised.
    p, a, u = nodes[PRESSURE, 1:], nodes[AREA, 1:], nodes[VELOCITY, 1:]
    stiffness, wall, per_dx = nodes[STIFFNESS, 1:], nodes[WALL, 1:], nodes[PER_SPACING, 1:]
    flow, head, drag = cells[FLOW], cells[HEAD], cells[DRAG]
    for i in range(len(p) - 1):
        a[i] -= dt * (flow[i + 1] - flow[i]) * per_dx[i]
        u[i] -= dt * ((head[i + 1] - head[i]) * per_dx[i] + (drag[i] + drag[i + 1]) / 2)
        p[i] = stiffness[i] - math.sqrt(wall[i] / a[i])


@kernel
def _stable_step(nodes: Floats, density: float, friction: float) -> tuple[float, int]:
    """The CFL limit, and any node that has burst, or whose flow outruns its waves."""
    fastest = 0.0
    for i in range(nodes.shape[1]):
        slack, speed = nodes[STIFFNESS, i] - nodes[PRESSURE, i], abs(nodes[VELOCITY, i])
        wave_speed = math.sqrt(slack * (0.5 / density))
        if not (slack > BURST_SLACK * nodes[STIFFNESS, i] and speed < wave_speed < math.inf):
            return 0.0, i
        damping = friction * slack * slack * nodes[PER_WALL, i]
        fastest = max(fastest, (speed + wave_speed) * nodes[PER_SPACING, i] + damping / 2)
    return COURANT_NUMBER / fastest, NO_FAILURE


@kernel
def _read(nodes: Floats, probes: Records, readings: Floats) -> None:
    for i in range(len(probes)):
        near, share = probes[i].node, probes[i].share
        p, far_p = nodes[PRESSURE, near], nodes[PRESSURE, near + 1]
        q = nodes[AREA, near] * nodes[VELOCITY, near]
        far_q = nodes[AREA, near + 1] * nodes[VELOCITY, near + 1]
        readings[2 * i], readings[2 * i + 1] = p + share * (far_p - p), q + share * (far_q - q)


@kernel
def run_beat(grid: Grid, beat: Beat, probes: Records, waves: Floats) -> tuple[int, float, int]:
    """Fill `waves` with each probe's pressure and flow, from the start of a beat to its end.

    Returns the node that failed or NO_FAILURE, the time reached, and the steps taken.
    """
    nodes, cells, ends, junctions, outlets, modes = grid
    duration_s = (len(waves) - 1) / WAVE_RATE_HZ
    before, after = np.zeros(waves.shape[1]), np.zeros(waves.shape[1])
    _read(nodes, probes, after)
    time_s, sample, steps = 0.0, 0, 0
    while True:
        limit_s, failed = _stable_step(nodes, beat.density, beat.friction)
        if failed != NO_FAILURE or sample == len(waves):
            return failed, time_s, steps
        left = math.ceil((duration_s - time_s) / min(limit_s, beat.longest_step_s))
        dt = (duration_s - time_s) / left
        boundaries.tune_outlets(outlets, modes, dt)
        for step in range(min(left, STEPS_PER_CHECK)):
            time_s = duration_s if step == left - 1 else time_s + dt
            steps += 1
            _half_step(nodes, cells, beat.density, beat.friction, dt)
            _full_step(nodes, cells, dt)
            boundaries.follow_outgoing_waves(ends, cells, beat.density, dt)
            failed = max(
                boundaries.feed_inlet(ends, _inflow(time_s, beat.volume_ml, beat.ejection_s)),
                boundaries.solve_junctions(junctions, ends, beat.density, beat.older_cosine),
                boundaries.solve_outlets(outlets, modes, ends, beat.far_pressure),
            )
            if failed != NO_FAILURE:
                return failed, time_s, steps
            boundaries.write_ends(ends, nodes)
            before, after = after, before
            _read(nodes, probes, after)
            while sample < len(waves) and sample / WAVE_RATE_HZ <= time_s:
                back = (time_s - sample / WAVE_RATE_HZ) / dt
                for column in range(len(after)):
                    waves[sample, column] = after[column] + back * (before[column] - after[column])
                sample += 1
