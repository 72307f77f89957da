"""Running a node until it is told to stop."""

import os
import signal
import threading
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, TypeVar

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

from driver_vitals.ros.ticker import Ticker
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
    return spin_together([make_node], ros_arguments)[0]


def spin_together(makers: Sequence[Callable[[], N]], ros_arguments: Sequence[str] = ()) -> list[N]:
    """Run nodes on one executor. An exception in a callback or a thread ends them all.

    It is raised here, once every node has been closed.
    """
    if not can_write_logs():
        ros_arguments = [*ros_arguments, "--ros-args", "--disable-external-lib-logs"]
    prefer_udp()
    # rclpy's own handlers would end the context under a running callback.
    rclpy.init(args=["node", *ros_arguments], signal_handler_options=SignalHandlerOptions.NO)
    nodes: list[N] = []
    ticker = Ticker()
    with ExitStack() as ending:
        ending.callback(rclpy.try_shutdown)
        ending.callback(lambda: [node.destroy_node() for node in nodes])
        executor = make_executor()
        ending.callback(executor.shutdown)
        ending.callback(setattr, threading, "excepthook", threading.excepthook)
        threading.excepthook = lambda thread: ticker.fail(thread.exc_value)
        for make_node in makers:
            nodes.append(node := make_node())
            ending.callback(node.close)
            ticker.adopt(node.ticker)
            node.ticker = ticker
            executor.add_node(node)
        ending.callback(ticker.stop)
        for number in STOP_SIGNALS:
            signal.signal(number, lambda *_: setattr(ticker, "finished", True))
            ending.callback(signal.signal, number, signal.SIG_IGN)
        ticker.start(executor.create_task)
        # Never `spin`: with no timeout, the events executor of the ROS wheels busy-loops.
        while not ticker.finished:
            executor.spin_once(timeout_sec=LONGEST_WAIT_S)
        if ticker.failure:
            raise ticker.failure
    return nodes
