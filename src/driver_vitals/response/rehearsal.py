"""The responder and the simulated vehicle on data time, with nobody to cancel."""

from collections.abc import Iterable, Iterator
from itertools import count, takewhile

from driver_vitals.response.events import Response, State, VehicleState
from driver_vitals.response.policy import Policy
from driver_vitals.response.settings import PolicySettings
from driver_vitals.response.vehicle import STEP_S, Vehicle, VehicleSettings
from driver_vitals.risk.events import Alert, Level


def play_stop(
    danger: Alert, settings: PolicySettings, vehicle_settings: VehicleSettings
) -> Iterator[tuple[float, Response, VehicleState]]:
    """Each step from an alert of danger until the vehicle is held."""
    policy, vehicle = Policy(settings), Vehicle(vehicle_settings)
    for step in count():
        now_s, report = step * STEP_S, vehicle.advance(STEP_S if step else 0.0)
        policy.observe_alert(danger, now_s)
        policy.observe_vehicle(report, now_s)
        response = policy.step(now_s)
        vehicle.obey(response)
        yield danger.time_s + now_s, response, report
        if response.state in (State.MONITORING, State.HOLDING):
            return


def rehearse(alerts: Iterable[Alert], end_s: float) -> list[tuple[float, Response]]:
    """The time and the response of each change of state in a drive, at the default settings.

    Only the first danger counts, since nobody releases the stop; so `alerts` may be changes only.
    """
    changes = [(0.0, Response(State.MONITORING, cause="started"))]
    if danger := next((alert for alert in alerts if alert.level is Level.DANGER), None):
        steps = play_stop(danger, PolicySettings(), VehicleSettings())
        for time_s, response, _ in takewhile(lambda step: step[0] <= end_s, steps):
            if response.state is not changes[-1][1].state:
                changes.append((time_s, response))
    return changes
