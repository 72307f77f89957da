"""Periodic callbacks that no step of the system clock or of /clock can stall.

rclpy's timers will not do: some builds wait for even a steady timer on the system clock.
"""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from math import inf

Callback = Callable[[], None]

LONGEST_SLEEP_S = 0.5


class Finished(Exception):
    """Raised in a periodic callback to end the node in good order."""


@dataclass
class _Job:
    period_s: float
    callback: Callback
    turns_left: float = inf
    due_s: float = 0.0
    queued: bool = False


class Ticker:
    """A thread keeps the time; the callbacks run on the executor, like all others."""

    def __init__(self) -> None:
        self.finished = False
        self.failure: BaseException | None = None
        self._jobs: list[_Job] = []
        # Held while a job is handed over, so that none is handed over after `stop`.
        self._lock = threading.Lock()

    def every(self, period_s: float, callback: Callback, turns: float = inf) -> None:
        """A job that is added after the start begins within `LONGEST_SLEEP_S`."""
        self._jobs.append(_Job(period_s, callback, turns))

    def adopt(self, other: "Ticker") -> None:
        """Take over the jobs of a ticker that has not started."""
        self._jobs += other._jobs

    def fail(self, error: BaseException | None) -> None:
        self.failure, self.finished = self.failure or error, True

    def start(self, submit: Callable[..., object]) -> None:
        """`submit(function, argument)` queues a call on the executor, from any thread."""
        now_s = time.monotonic()
        for job in self._jobs:
            job.due_s = now_s + job.period_s
        threading.Thread(target=self._keep_time, args=[submit], name="ticker", daemon=True).start()

    def stop(self) -> None:
        with self._lock:
            self.finished = True

    def _keep_time(self, submit: Callable[..., object]) -> None:
        while not self.finished:
            now_s = time.monotonic()
            for job in self._jobs:
                if job.due_s > now_s:
                    continue
                # Periods that were missed are dropped, not caught up in a burst.
                job.due_s += job.period_s * (1 + (now_s - job.due_s) // job.period_s)
                job.turns_left -= 1
                if job.turns_left <= 0:
                    job.due_s = inf
                with self._lock:
                    if not (job.queued or self.finished):
                        job.queued = True
                        submit(self._run, job)
            due_s = min([now_s + LONGEST_SLEEP_S, *(job.due_s for job in self._jobs)])
            time.sleep(max(due_s - time.monotonic(), 0.0))

    def _run(self, job: _Job) -> None:
        try:
            job.callback()
        except Finished:
            self.finished = True
        except Exception as error:
            # From a task, it would crash the events executor with no word (rclpy issue 1641).
            self.fail(error)
        job.queued = False
