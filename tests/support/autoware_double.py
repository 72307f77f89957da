"""A test double of Autoware's fail-safe API: `python autoware_double.py SPEED_MPS`.

Like Autoware it stores requests by sender, forgets them on a restart, starts nothing unless it has
full control, and drives on once the last request is cancelled. A test steers it through
`/double/mood` and watches `/double/state`.
"""

import json
import os
import sys

import rclpy
from autoware_adapi_v1_msgs.msg import (
    MrmRequest,
    MrmRequestList,
    MrmState,
    OperationModeState,
    ResponseStatus,
)
from autoware_adapi_v1_msgs.srv import SendMrmRequest
from autoware_vehicle_msgs.msg import ControlModeReport, HazardLightsCommand, VelocityReport
from rclpy.node import Node
from rclpy.qos import QoSDurabilityPolicy, QoSProfile
from std_msgs.msg import String

from driver_vitals.ros.transport import prefer_udp

LATCHED = QoSProfile(depth=1, durability=QoSDurabilityPolicy.TRANSIENT_LOCAL)
PERIOD_S, CHANGE_MPS, CRUISE_MPS = 0.05, 0.25, 5.0
MANUAL_MODES = {
    "manual": ControlModeReport.MANUAL,
    "velocity only": ControlModeReport.AUTONOMOUS_VELOCITY_ONLY,
}
BEHAVIORS = {"pulling over": MrmState.PULL_OVER, "remote emergency": MrmState.EMERGENCY_STOP}
CRUISING_MOODS = ("remote", "pulling over")  # a manoeuvre runs, and the speed stays
PARENT = os.getppid()


class AutowareDouble(Node):
    def __init__(self, speed_mps):
        super().__init__("autoware_double")
        self.speed_mps, self.requests, self.lamps, self.calls = speed_mps, {}, False, 0
        self.mood = "autonomous"  # or one of the above, refusing, failing
        self.list = self.create_publisher(
            MrmRequestList, "/api/fail_safe/mrm_request/list", LATCHED
        )
        self.mrm = self.create_publisher(MrmState, "/api/fail_safe/mrm_state", LATCHED)
        self.operation = self.create_publisher(
            OperationModeState, "/api/operation_mode/state", LATCHED
        )
        self.mode = self.create_publisher(ControlModeReport, "/vehicle/status/control_mode", 1)
        self.speed = self.create_publisher(VelocityReport, "/vehicle/status/velocity_status", 1)
        self.state = self.create_publisher(String, "/double/state", 1)
        self.create_service(SendMrmRequest, "/api/fail_safe/mrm_request/send", self.on_request)
        self.create_subscription(HazardLightsCommand, "/system/hazard_lights_cmd", self.on_lamps, 1)
        self.create_subscription(
            String, "/double/mood", lambda message: setattr(self, "mood", message.data), LATCHED
        )
        self.create_timer(PERIOD_S, self.tick)
        self.list.publish(MrmRequestList(requests=[]))

    def on_request(self, call, answer):
        self.calls += 1
        if self.mood == "refusing":
            answer.status = ResponseStatus(success=False, code=50000, message="not today")
            return answer
        self.requests[call.request.sender] = call.request
        if call.request.strategy == MrmRequest.CANCEL:
            del self.requests[call.request.sender]
        self.list.publish(MrmRequestList(requests=list(self.requests.values())))
        answer.status = ResponseStatus(success=True, code=0, message="")
        return answer

    def on_lamps(self, message):
        self.lamps = message.command == HazardLightsCommand.ENABLE

    def tick(self):
        if os.getppid() != PARENT:
            sys.exit()
        manual, state = self.mood in MANUAL_MODES, MrmState.NORMAL
        if self.requests and self.mood == "failing":
            state = MrmState.MRM_FAILED
        elif self.requests and self.mood in CRUISING_MOODS:
            state = MrmState.MRM_OPERATING
        elif self.requests and not manual:
            self.speed_mps = max(self.speed_mps - CHANGE_MPS, 0.0)
            state = MrmState.MRM_OPERATING if self.speed_mps else MrmState.MRM_SUCCEEDED
        else:
            self.speed_mps = min(self.speed_mps + CHANGE_MPS, CRUISE_MPS)
        behavior = BEHAVIORS.get(self.mood, MrmState.COMFORTABLE_STOP)
        behavior = MrmState.NONE if state == MrmState.NORMAL else behavior
        self.mrm.publish(MrmState(state=state, behavior=behavior))
        mode = OperationModeState.REMOTE if "remote" in self.mood else OperationModeState.AUTONOMOUS
        self.operation.publish(OperationModeState(mode=mode))
        mode = MANUAL_MODES.get(self.mood, ControlModeReport.AUTONOMOUS)
        self.mode.publish(ControlModeReport(mode=mode))
        self.speed.publish(VelocityReport(longitudinal_velocity=self.speed_mps))
        shown = {name: getattr(self, name) for name in ("speed_mps", "lamps", "mood", "calls")}
        self.state.publish(String(data=json.dumps(shown | {"senders": list(self.requests)})))


if __name__ == "__main__":
    prefer_udp()  # tests kill and restart it
    rclpy.init(signal_handler_options=rclpy.signals.SignalHandlerOptions.NO)
    rclpy.spin(AutowareDouble(float(sys.argv[1])))
