"""The ends of the arteries: the heart, the junctions and the outlets.

The balances of mass and momentum over an end's half cell, combined along the wave that leaves the
artery, tie its new velocity to its new pressure. Newton's iteration then finds that pressure. The
mass balance alone would be exactly conservative, but is unstable at short time steps.

The kernels that can fail return the node at fault, else NO_FAILURE.
"""

import math
from typing import Any

from driver_vitals.core.jit import kernel
from driver_vitals.core.signals import Floats
from driver_vitals.simulation.arteries.grid import (
    AREA,
    DRAG,
    FLOW,
    HEAD,
    PRESSURE,
    VELOCITY,
    Records,
)

NO_FAILURE = -1
MOST_ITERATIONS = 20
# Newton's error is about the square of its last step over the stiffness: below 1e-6 mmHg.
LAST_STEP_DYN_CM2 = 13.0


@kernel
def follow_outgoing_waves(ends: Records, cells: Floats, density: float, step_s: float) -> None:
    """Set each end's line u = velocity_at_zero + velocity_slope × p for the end of the step."""
    for i in range(len(ends)):
        end, cell = ends[i], ends[i].cell
        slack = end.stiffness - end.pressure
        wave_speed = math.copysign(math.sqrt(slack * (0.5 / density)), end.per_reach)
        speed_per_area = wave_speed * slack * slack * end.per_wall
        head = end.velocity * end.velocity / 2 + end.pressure * (1 / density)
        imbalance = speed_per_area * (end.flow - cells[FLOW, cell]) + head - cells[HEAD, cell]
        change = -step_s * (2 * end.per_reach * imbalance + cells[DRAG, cell])
        change /= 1 + (end.velocity + wave_speed) * step_s * end.per_reach
        end.velocity_slope = -1 / (density * wave_speed)
        end.velocity_at_zero = end.velocity + change - end.velocity_slope * end.pressure
        _set_pressure(end, end.pressure)


@kernel
def write_ends(ends: Records, nodes: Floats) -> None:
    for i in range(len(ends)):
        end = ends[i]
        nodes[PRESSURE, end.node] = end.pressure
        nodes[AREA, end.node] = end.area
        nodes[VELOCITY, end.node] = end.velocity


@kernel
def _set_pressure(end: Any, pressure: float) -> None:
    per_slack = 1 / (end.stiffness - pressure)
    end.pressure = pressure
    end.area = end.wall * per_slack * per_slack
    end.velocity = end.velocity_at_zero + end.velocity_slope * pressure
    end.flow = end.area * end.velocity
    end.flow_slope = end.area * end.velocity_slope + 2 * end.flow * per_slack


@kernel
def feed_inlet(ends: Records, flow: float) -> int:
    end = ends[0]
    for _ in range(MOST_ITERATIONS):
        step = (flow - end.flow) / end.flow_slope
        _set_pressure(end, end.pressure + step)
        if abs(step) < LAST_STEP_DYN_CM2:
            return NO_FAILURE
    return end.node


@kernel
def _newton_step(
    parent: Any, first: Any, second: Any, density: float, older_cosine: float
) -> float:
    """Improve the three pressures towards equations 2.20 and 2.38; return the size of the step.

    The loss is ρKu². The Jacobian holds the area ratio within K fixed, as it hardly moves.
    """
    q0, dq0, u0, du0 = parent.flow, parent.flow_slope, parent.velocity, parent.velocity_slope
    q1, dq1, u1, du1 = first.flow, first.flow_slope, first.velocity, first.velocity_slope
    q2, dq2, u2, du2 = second.flow, second.flow_slope, second.velocity, second.velocity_slope
    if math.isnan(older_cosine):  # 2.39
        per_area = (parent.stiffness - parent.pressure) ** 2 * parent.per_wall
        turn1, turn2 = density * first.cosine * per_area, density * second.cosine * per_area
        loss = density * u0 * u0 - turn1 * u1 * q1 - turn2 * u2 * q2
        dloss0 = 2 * density * u0 * du0
        dloss1, dloss2 = -turn1 * (u1 * dq1 + q1 * du1), -turn2 * (u2 * dq2 + q2 * du2)
    else:  # 2.22
        coefficient = density * (1 - older_cosine * parent.area / (first.area + second.area))
        loss = coefficient * u0 * u0
        dloss0, dloss1, dloss2 = 2 * coefficient * u0 * du0, 0.0, 0.0
    head0, dhead0 = parent.pressure + density / 2 * u0 * u0 - loss, 1 + density * u0 * du0 - dloss0
    head1, dhead1 = first.pressure + density / 2 * u1 * u1, 1 + density * u1 * du1
    head2, dhead2 = second.pressure + density / 2 * u2 * u2, 1 + density * u2 * du2
    # The daughters' heads are equal, which gives step2 = shift + ratio * step1.
    ratio, shift = dhead1 / dhead2, (head1 - head2) / dhead2
    surplus, surplus_slope = q0 - q1 - q2 - dq2 * shift, dq1 + dq2 * ratio
    excess, excess_slope = head0 - head1 - dloss2 * shift, dhead1 + dloss1 + dloss2 * ratio
    per_determinant = 1 / (dhead0 * surplus_slope - dq0 * excess_slope)
    step0 = (surplus * excess_slope - excess * surplus_slope) * per_determinant
    step1 = (surplus * dhead0 - excess * dq0) * per_determinant
    step2 = shift + ratio * step1
    _set_pressure(parent, parent.pressure + step0)
    _set_pressure(first, first.pressure + step1)
    _set_pressure(second, second.pressure + step2)
    return abs(step0) + abs(step1) + abs(step2)


@kernel
def solve_junctions(junctions: Records, ends: Records, density: float, older_cosine: float) -> int:
    """`older_cosine` is NaN for the loss that follows each daughter's angle."""
    # All junctions iterate together: they are independent, so the processor overlaps them.
    for _ in range(MOST_ITERATIONS):
        failed = NO_FAILURE
        for i in range(len(junctions)):
            at = junctions[i]
            step = _newton_step(
                ends[at.parent], ends[at.first], ends[at.second], density, older_cosine
            )
            if not step < LAST_STEP_DYN_CM2:
                failed = ends[at.parent].node
        if failed == NO_FAILURE:
            break
    return failed


@kernel
def tune_outlets(outlets: Records, modes: Records, step_s: float) -> None:
    """Set the trapezoidal rule's factors for a new time step."""
    for i in range(len(outlets)):
        outlet = outlets[i]
        outlet.resistance = outlet.direct
        for j in range(outlet.first_mode, outlet.end_mode):
            mode = modes[j]
            divisor = 1 - mode.pole * (step_s / 2)
            inverse = divisor.conjugate() * (1 / (divisor.real**2 + divisor.imag**2))
            mode.kept = 2 * inverse - 1
            mode.gain = mode.residue * inverse * (step_s / 2)
            outlet.resistance += mode.gain.real


@kernel
def solve_outlets(outlets: Records, modes: Records, ends: Records, far_pressure: float) -> int:
    for i in range(len(outlets)):
        outlet = outlets[i]
        end = ends[outlet.end]
        behind = far_pressure
        for j in range(outlet.first_mode, outlet.end_mode):
            modes[j].memory = modes[j].kept * modes[j].memory + modes[j].gain * outlet.last_flow
            behind += modes[j].memory.real
        for _ in range(MOST_ITERATIONS):
            excess = behind + outlet.resistance * end.flow - end.pressure
            step = excess / (1 - outlet.resistance * end.flow_slope)
            _set_pressure(end, end.pressure + step)
            if abs(step) < LAST_STEP_DYN_CM2:
                break
        else:
            return end.node
        outlet.last_flow = end.flow
        for j in range(outlet.first_mode, outlet.end_mode):
            modes[j].memory += modes[j].gain * end.flow
    return NO_FAILURE
