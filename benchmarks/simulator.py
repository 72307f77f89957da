"""The virtual driver's speed, accuracy and memory: `python benchmarks/simulator.py`."""

import argparse
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from driver_vitals.comparison.tables import Table
from driver_vitals.simulation.arteries.anatomy import load_anatomy
from driver_vitals.simulation.arteries.network import ArterialNetwork
from driver_vitals.simulation.circulation import RADIAL, SETTLING_S, Circulation, Cycle
from driver_vitals.simulation.driver import MODELS, DriverSettings, VirtualDriver
from driver_vitals.simulation.parameters import Physiology
from driver_vitals.simulation.scenario import load_scenario

REPORT_STEP_S = 1 / 32000
REFINEMENT = 4
SCENARIOS = ("normal", "acute_heart_failure", "ventricular_tachycardia")


def coupled(scenario: str = "normal", **solver: Any) -> tuple[Circulation, ArterialNetwork]:
    driver = Physiology()
    network = ArterialNetwork(load_anatomy(driver.anatomy), driver.vessels, **solver)
    return Circulation(driver, network, load_scenario(scenario, onset_s=0).events), network


def solver_speed(duration_s: float, **solver: Any) -> tuple[float, float]:
    """Multiples of real time, and steps for each simulated second."""
    circulation, network = coupled(**solver)
    started_s = time.process_time()
    cycles = circulation.cycles(-SETTLING_S, duration_s - SETTLING_S)
    simulated_s = sum(cycle.duration_s for cycle in cycles)
    return simulated_s / (time.process_time() - started_s), network.steps / simulated_s


def drive(model: str) -> Callable[[float], None]:
    driver = VirtualDriver(DriverSettings(model=model))
    driver.warm_up()

    def advance(duration_s: float) -> None:
        for _ in range(round(duration_s)):
            driver.advance(1.0)

    return advance


def speed(action: Callable[[float], None], duration_s: float) -> float:
    started_s = time.process_time()
    action(duration_s)
    return duration_s / (time.process_time() - started_s)


def peak_memory_mb(duration_s: float) -> float:
    advance = drive("arterial")
    tracemalloc.start()
    advance(duration_s)
    _, peak_bytes = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak_bytes / 1e6


def grid_error_mmhg(scenario: str, duration_s: float) -> float:
    """The largest difference of radial pressure, with each beat laid on its counterpart."""

    def gap_mmhg(ours: Cycle, finer: Cycle) -> float:
        shared = min(len(ours.waves), len(finer.waves))
        return float(np.abs(ours.waves[:shared, RADIAL] - finer.waves[:shared, RADIAL]).max())

    runs = (
        coupled(scenario, refinement=x)[0].cycles(-SETTLING_S, duration_s) for x in (1, REFINEMENT)
    )
    return max(map(gap_mmhg, *runs))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--duration", type=float, default=60.0, help="simulated seconds a run")
    duration_s = parser.parse_args().duration
    whole = {model: speed(drive(model), duration_s) for model in MODELS}
    ours, our_steps = solver_speed(duration_s)
    slow, slow_steps = solver_speed(duration_s / 10, longest_step_s=REPORT_STEP_S)
    short_mb, long_mb = peak_memory_mb(duration_s), peak_memory_mb(10 * duration_s)
    error_mmhg = partial(grid_error_mmhg, duration_s=duration_s / 6)
    rows = [
        (f"coupled model at the CFL step, {our_steps:.0f} steps/s", f"{ours:.0f} × real time"),
        (f"the same at the report's step, {slow_steps:.0f} steps/s", f"{slow:.1f} × real time"),
        ("ratio of the two", f"{ours / slow:.0f}"),
        *((f"`{x}` model with the seat signal", f"{whole[x]:.0f} × real time") for x in MODELS),
        *(
            (
                f"radial pressure against a {REFINEMENT} × finer grid, {x}",
                f"{error_mmhg(x):.2f} mmHg",
            )
            for x in SCENARIOS
        ),
        (f"peak allocation over {duration_s:g} s", f"{short_mb:.2f} MB"),
        (f"peak allocation over {10 * duration_s:g} s", f"{long_mb:.2f} MB"),
    ]
    print(Table("The virtual driver on one core (simulated)", ("", "result"), rows).markdown())


if __name__ == "__main__":
    main()
