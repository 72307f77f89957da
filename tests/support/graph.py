"""Real nodes as processes on a DDS domain of their own, and a probe that talks to them."""

import fcntl
import os
import tempfile
import threading
import time
from contextlib import contextmanager
from pathlib import Path

import psutil
import rclpy
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

from driver_vitals.ros import qos
from driver_vitals.ros.messages import from_message, message_type, to_message
from driver_vitals.ros.node import PEERS
from driver_vitals.ros.startup.processes import start_node, stop_processes
from driver_vitals.wiring.nodes import NAMESPACE
from driver_vitals.wiring.topics import TOPICS

TIMEOUT_S = 300.0  # a cold numba cache on a busy machine


@contextmanager
def private_domain():
    """A domain id that no other test on this machine holds."""
    for offset in range(80):
        domain = 20 + (os.getpid() + int(time.monotonic()) + offset) % 80
        with open(Path(tempfile.gettempdir(), f"driver_vitals_domain_{domain}.lock"), "w") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                continue
            yield domain
            return
    raise RuntimeError("no free DDS domain")


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


class Graph:
    """`node` is the probe's own rclpy node; it spins in a thread."""

    def __init__(self, domain, folder):
        self.folder = Path(folder)
        self.environment = {
            "ROS_DOMAIN_ID": str(domain),
            "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
            "ROS_LOG_DIR": str(self.folder / "ros_log"),
        }
        os.environ.update(self.environment)
        self.processes = {}
        self.health = {}  # the latest DiagnosticStatus of each node
        self._context = rclpy.Context()
        rclpy.init(context=self._context, signal_handler_options=SignalHandlerOptions.NO)
        self.node = rclpy.create_node("probe", namespace=NAMESPACE, context=self._context)
        self.node.create_subscription(
            DiagnosticArray, "/diagnostics", self._on_diagnostics, qos.DIAGNOSTICS
        )
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self.node)
        self._closing = False
        self._thread = threading.Thread(target=self._spin, daemon=True)
        self._thread.start()

    def start(self, name, *ros_arguments, **parameters):
        self.health.pop(name, None)
        with (self.folder / f"{name}.log").open("a") as log:
            process = start_node(name, parameters, ros_arguments, stdout=log, stderr=log)
        self.processes[name] = process
        return process

    def start_source(self, name, blocks, **parameters):
        """Start a source that sends nothing until the probe, which fills `blocks`, can hear it."""
        source = self.start(name, wait_for="probe", **parameters)
        self.ready(name)
        report = DiagnosticArray(status=[DiagnosticStatus(hardware_id=f"/{NAMESPACE}/probe")])
        publisher = self.node.create_publisher(DiagnosticArray, "/diagnostics", qos.DIAGNOSTICS)
        blocks.clear()
        self.until(lambda: publisher.publish(report) or blocks, "the first block")
        return source

    def ready(self, *names):
        """Wait until the named nodes, or all, have reported their health and found each other."""
        names = names or tuple(self.processes)

        def reported():
            for name in set(names) & set(self.processes):
                assert self.processes[name].poll() is None, self.log(name)
            return all(self._has_found(name, {*names, "probe"}) for name in names)

        self.until(reported, f"{names} to start")

    def kill(self, name):
        process = self.processes.pop(name)
        process.kill()
        process.wait()

    def log(self, name):
        return (self.folder / f"{name}.log").read_text()

    def collect(self, topic):
        """A list that fills with the topic's events."""
        events, kind = [], TOPICS[topic]
        self.node.create_subscription(
            message_type(kind), topic, lambda m: events.append(from_message(kind, m)), qos.STREAM
        )
        return events

    def sender(self, topic, profile=qos.STREAM, listeners=1):
        """A function that publishes events, returned once somebody listens."""
        publisher = self.node.create_publisher(message_type(TOPICS[topic]), topic, profile)
        self.until(lambda: publisher.get_subscription_count() >= listeners, f"a reader of {topic}")
        start_ns = time.time_ns()
        return lambda event, origin_ns=start_ns: publisher.publish(to_message(event, origin_ns))

    def call(self, service_type, name, **request):
        client = self.node.create_client(service_type, name)
        self.until(client.service_is_ready, f"the service {name}")
        future = client.call_async(service_type.Request(**request))
        self.until(future.done, f"an answer from {name}")
        return future.result()

    def until(self, condition, what="a condition", timeout_s=TIMEOUT_S):
        deadline_s = time.monotonic() + timeout_s
        while not (result := condition()):
            if time.monotonic() > deadline_s:
                logs = "".join(f"\n--- {name}\n{self.log(name)}" for name in self.processes)
                raise AssertionError(f"timed out waiting for {what}{logs}")
            time.sleep(0.02)
        return result

    def close(self):
        stop_processes(list(self.processes.values()))
        self._closing = True
        self._executor.wake()
        self._thread.join()
        self._executor.shutdown()
        self.node.destroy_node()
        rclpy.shutdown(context=self._context, uninstall_handlers=False)

    def _has_found(self, name, others):
        """Discovery can take seconds, and what is sent before it is lost."""
        if (status := self.health.get(name)) is None:
            return False
        if not status.hardware_id.startswith(f"/{NAMESPACE}/"):
            return True
        return all(others <= set(x.value.split()) for x in status.values if x.key == PEERS)

    def _spin(self):
        while not self._closing:
            self._executor.spin_once(timeout_sec=0.2)

    def _on_diagnostics(self, message):
        for status in message.status:
            name, _, kind = status.name.partition(": ")
            if kind == "status":
                self.health[name] = status


@contextmanager
def running_graph(folder):
    with private_domain() as domain:
        graph = Graph(domain, folder)
        try:
            yield graph
        finally:
            graph.close()
