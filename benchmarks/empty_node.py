"""A node that passes on the real node's messages and computes nothing: NAME."""

import sys
from array import array
from itertools import cycle
from typing import Any

import rclpy
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from driver_vitals_msgs import msg
from rclpy.executors import ExternalShutdownException
from rclpy.experimental import EventsExecutor
from rclpy.node import Node

from driver_vitals.ros.transport import prefer_udp

RATE_HZ, BLOCK_SAMPLES, TICK_SAMPLES, WAVE_SAMPLES = 1000.0, 50, 250, 25
RESPONSE_PERIOD_S = 0.2
CONTROLS_A_REPORT = 5
DEPTH = 1000


def seat_sensor(node: Node) -> None:
    publisher = node.create_publisher(msg.SignalBlock, "seat_signal", DEPTH)
    samples = array("d", [0.0] * 3 * BLOCK_SAMPLES)
    block = msg.SignalBlock(channels=["left", "right", "lumbar"], rate_hz=RATE_HZ, samples=samples)

    def send() -> None:
        publisher.publish(block)
        block.first_sample += BLOCK_SAMPLES

    node.create_timer(BLOCK_SAMPLES / RATE_HZ, send)


def biosignal_extractor(node: Node) -> None:
    publisher, vitals = node.create_publisher(msg.Vitals, "vitals", DEPTH), msg.Vitals()
    vitals.wave.pulse = vitals.wave.breathing = array("d", [0.0] * WAVE_SAMPLES)
    beat = msg.Beat()

    def on_block(block: Any) -> None:
        end = block.first_sample + BLOCK_SAMPLES
        if end % TICK_SAMPLES == 0:
            vitals.time_s, vitals.beats = end / RATE_HZ, [] if end % RATE_HZ else [beat]
            publisher.publish(vitals)

    node.create_subscription(msg.SignalBlock, "seat_signal", on_block, DEPTH)


def blood_pressure_estimator(node: Node) -> None:
    publisher = node.create_publisher(msg.BloodPressure, "blood_pressure", DEPTH)
    pressure = msg.BloodPressure()
    node.create_subscription(
        msg.Vitals, "vitals", lambda vitals: vitals.beats and publisher.publish(pressure), DEPTH
    )


def risk_inference(node: Node) -> None:
    publisher, alert = node.create_publisher(msg.Alert, "alert", DEPTH), msg.Alert()

    def on_vitals(vitals: Any) -> None:
        alert.time_s = vitals.time_s
        if not vitals.beats:
            publisher.publish(alert)

    node.create_subscription(msg.Vitals, "vitals", on_vitals, DEPTH)
    node.create_subscription(msg.Driving, "driving", lambda _: None, DEPTH)
    # A tick with a beat goes through the estimator first.
    node.create_subscription(
        msg.BloodPressure, "blood_pressure", lambda _: publisher.publish(alert), DEPTH
    )


def responder(node: Node) -> None:
    publisher, response = node.create_publisher(msg.Response, "response", DEPTH), msg.Response()
    asker, check = node.create_publisher(msg.Check, "check", DEPTH), msg.Check()
    heard = {"alert": msg.Alert, "vitals": msg.Vitals, "blood_pressure": msg.BloodPressure}
    for topic, kind in {**heard, "driving": msg.Driving}.items():
        node.create_subscription(kind, topic, lambda _: None, DEPTH)
    node.create_timer(
        RESPONSE_PERIOD_S, lambda: publisher.publish(response) or asker.publish(check)
    )


def controls_monitor(node: Node) -> None:
    publisher, driving = node.create_publisher(msg.Driving, "driving", DEPTH), msg.Driving()
    reports = cycle([True] + [False] * (CONTROLS_A_REPORT - 1))
    node.create_subscription(
        msg.Controls, "controls", lambda _: next(reports) and publisher.publish(driving), DEPTH
    )


def main(name: str) -> None:
    prefer_udp()
    rclpy.init()
    node = Node(name, namespace="driver_vitals")
    globals()[name](node)
    diagnostics = node.create_publisher(DiagnosticArray, "/diagnostics", DEPTH)
    health = DiagnosticArray(status=[DiagnosticStatus(name=f"{name}: status")])
    node.create_timer(1.0, lambda: diagnostics.publish(health))
    executor = EventsExecutor()
    executor.add_node(node)
    try:
        while rclpy.ok():
            executor.spin_once(timeout_sec=0.5)
    except ExternalShutdownException:
        pass


if __name__ == "__main__":
    main(*sys.argv[1:])
