"""Running a node until it is told to stop."""

import os
import signal
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

from driver_vitals.ros.transport import prefer_udp

N = TypeVar("N", bound=Any)

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)
LONGEST_WAIT_S = 0.5


def make_executor() -> Any:
    """The events executor, which costs a fraction of the CPU, where rclpy has it."""
    try:
        from rclpy.experimental import EventsExecutor
    except ImportError:
        return SingleThreadedExecutor()
    return EventsExecutor()


def can_write_logs() -> bool:
    """rclpy refuses to start where it cannot open a log file, as in a read-only home."""
    home = os.environ.get("ROS_HOME") or "~/.ros"
    folder = Path(os.path.expanduser(os.environ.get("ROS_LOG_DIR") or f"{home}/log"))
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return False
    return os.access(folder, os.W_OK)


def spin(make_node: Callable[[], N], ros_arguments: Sequence[str] = ()) -> N:
    """Run a node until SIGINT, SIGTERM or `Finished`, then close it. It must have a `ticker`."""
    if not can_write_logs():
        ros_arguments = [*ros_arguments, "--ros-args", "--disable-external-lib-logs"]
    prefer_udp()
    # rclpy's own handlers would end the context under a running callback.
    rclpy.init(args=["node", *ros_arguments], signal_handler_options=SignalHandlerOptions.NO)
    node = make_node()
    executor = make_executor()
    executor.add_node(node)
    ticker = node.ticker
    for number in STOP_SIGNALS:
        signal.signal(number, lambda *_: setattr(ticker, "finished", True))
    ticker.start(executor.create_task)
    try:
        # Never `spin`: with no timeout, the events executor of the ROS wheels busy-loops.
        while not ticker.finished:
            executor.spin_once(timeout_sec=LONGEST_WAIT_S)
    finally:
        for number in STOP_SIGNALS:
            signal.signal(number, signal.SIG_IGN)
        ticker.stop()
        node.close()
        executor.shutdown()
        node.destroy_node()
        rclpy.try_shutdown()
    return node
