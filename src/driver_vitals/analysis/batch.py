"""Many drives: one after another, on local cores, or on a Dask cluster."""

import multiprocessing
import os
import signal
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from pathlib import Path

from driver_vitals.analysis.drive import Job, Progress, Result, analyze_drive
from driver_vitals.core.errors import InputError
from driver_vitals.recordings.text.tables import write_csv

_CONNECT_TIMEOUT_S = 15.0
_WORKER_DIED = "the process that analysed it died, perhaps for lack of memory"

Results = Iterator[tuple[int, Result]]  # each with the index of its job, as they finish


def attempt(job: Job, progress: Progress | None = None) -> Result:
    """Analyse a drive. A failure is a result too, so that it cannot end the batch."""
    try:
        return analyze_drive(job, progress)
    except (InputError, OSError) as error:
        return _failure(job, str(error))
    except Exception as error:
        return _failure(job, f"internal error: {error!r}")


def _failure(job: Job, cause: str) -> Result:
    message = cause if str(job.path) in cause else f"{job.path}: {cause}"
    return Result({"input": str(job.path)}, error=message)


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_on_cores(jobs: Sequence[Job], workers: int) -> Results:
    """A worker that dies takes its pool with it, so what is left is tried again, each alone."""
    left = set(range(len(jobs)))
    with suppress(BrokenProcessPool):
        for index, result in _run_pool(jobs, workers):
            left.remove(index)
            yield index, result
    for index in sorted(left):
        try:
            [(_, result)] = _run_pool([jobs[index]], 1)
        except BrokenProcessPool:
            result = _failure(jobs[index], _WORKER_DIED)
        yield index, result


def _run_pool(jobs: Sequence[Job], workers: int) -> Results:
    context = multiprocessing.get_context("spawn")
    others = set(multiprocessing.active_children())
    with ProcessPoolExecutor(workers, context, _leave_interrupts_to_the_parent) as pool:
        try:
            futures = {pool.submit(attempt, job): index for index, job in enumerate(jobs)}
            for future in as_completed(futures):
                yield futures[future], future.result()
        except (KeyboardInterrupt, GeneratorExit):
            for worker in set(multiprocessing.active_children()) - others:
                worker.terminate()
            raise


def _leave_interrupts_to_the_parent() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def run_on_cluster(jobs: Sequence[Job], scheduler: str) -> Results:
    """The workers need this package, and the inputs and the output folder at the same paths."""
    try:
        import distributed
    except ImportError as error:
        raise InputError("--scheduler needs Dask: pip install 'driver-vitals[cluster]'") from error
    try:
        client = distributed.Client(scheduler, timeout=_CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler {scheduler}: no Dask scheduler answers: {error}") from error
    with client:
        futures = {client.submit(attempt, job, pure=False): i for i, job in enumerate(jobs)}
        for future in distributed.as_completed(futures, loop=client.loop):
            index = futures[future]
            try:
                result = future.result()
            except Exception as error:
                result = _failure(jobs[index], f"the cluster failed: {error!r}")
            yield index, result


def write_summary_table(path: Path, jobs: Sequence[Job], results: Sequence[Result]) -> None:
    """A row for each input, in the order given."""
    names = dict.fromkeys(name for result in results for name in result.summary)
    rows = (
        [
            None if result.error else job.folder.name,
            "failed" if result.error else "ok",
            *(_flat(result.summary.get(name)) for name in names),
            result.error,
        ]
        for job, result in zip(jobs, results, strict=True)
    )
    write_csv(path, ["folder", "status", *names, "error"], rows, digits=8)


def _flat(value: object) -> object:
    return "; ".join(value) if isinstance(value, list) else value
