"""How `analyze` grows with the drive, and a long drive's report.

`python benchmarks/analyze_scaling.py`. The report's part needs Playwright and Chromium.
"""

import argparse
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from driver_vitals.comparison.tables import Table

RATE_HZ = 1000
FACTOR = 10
START_UP_S = 10  # a drive so short that it costs only the start of the process
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
FIRST_SCREEN_DRAWN = """() => [...document.querySelectorAll(".panel > .lines")].every(
    (p) => p.getBoundingClientRect().top > innerHeight || p.querySelector(".js-line"))"""


class Cost(NamedTuple):
    cpu_s: float
    peak_mb: float


def driver_vitals(*arguments: object) -> Cost:
    command = [sys.executable, "-m", "driver_vitals", *map(str, arguments)]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return Cost(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def repeated(source: Path, duration_s: int) -> Path:
    """The rows of `source` over and over. Streamed: a child's peak starts from its parent's."""
    path, row = source.with_name(f"drive_{duration_s}.csv"), 0
    with path.open("w") as out:
        while row < duration_s * RATE_HZ:
            with source.open() as file:
                header = next(file)
                out.write("" if row else header)
                for number, line in zip(range(row, duration_s * RATE_HZ), file, strict=False):
                    out.write(f"{number / RATE_HZ:.3f},{line.partition(',')[2]}")
            row = number + 1
    return path


def analyze(drive: Path, *flags: str) -> Cost:
    return driver_vitals("analyze", drive, "--out", drive.parent, "--cuff", "125/70", *flags)


def scaling(drives: list[Path], minutes: int) -> Table:
    analyze(drives[0], "--no-report")  # fills numba's cache
    start, short, long = (analyze(drive, "--no-report") for drive in drives)
    rows = [
        ("CPU time, s", short.cpu_s, long.cpu_s, "11"),
        ("the same without start-up", short.cpu_s - start.cpu_s, long.cpu_s - start.cpu_s, ""),
        ("peak memory, MB", short.peak_mb, long.peak_mb, "1.5"),
    ]
    return Table(
        f"analyze --no-report, three channels at {RATE_HZ} Hz from CSV",
        ["", f"{minutes} min", f"{FACTOR * minutes} min", "ratio", "at most"],
        [[name, f"{a:.1f}", f"{b:.1f}", f"{b / a:.2f}", limit] for name, a, b, limit in rows],
    )


def opening(report: Path, minutes: int) -> Table:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=CHROMIUM).new_page(offline=True)
        browser = page.context.new_cdp_session(page)
        browser.send("Performance.enable", {"timeDomain": "threadTicks"})
        started_s = time.monotonic()
        page.goto(report.as_uri(), timeout=0)
        page.wait_for_function(FIRST_SCREEN_DRAWN, timeout=0)
        first_s = time.monotonic() - started_s
        page.wait_for_selector("body[data-drawn=true]", timeout=0)
        waited_s = time.monotonic() - started_s
        metrics = {m["name"]: m["value"] for m in browser.send("Performance.getMetrics")["metrics"]}
    figures = [report.stat().st_size / 1e6, first_s, waited_s, metrics["TaskDuration"]]
    return Table(
        f"The report of {minutes} min in Chromium",
        ["size, MB", "first screen drawn, s", "every panel drawn, s", "the page's CPU time, s"],
        [[f"{figure:.1f}" for figure in figures]],
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=int, default=10, help="of the shorter drive")
    parser.add_argument("--no-report", action="store_true", help="leave out the report")
    arguments = parser.parse_args()
    short_s = 60 * arguments.minutes
    with TemporaryDirectory() as folder:
        flags = ["--model", "heart", "--rate", RATE_HZ, "--duration", short_s, "--out", folder]
        driver_vitals("simulate", *flags)
        durations_s = START_UP_S, short_s, FACTOR * short_s
        drives = [repeated(Path(folder, "seat.csv"), duration_s) for duration_s in durations_s]
        print(scaling(drives, arguments.minutes).markdown(), flush=True)
        if not arguments.no_report:
            analyze(drives[-1])
            report = drives[-1].with_suffix("") / "report.html"
            print(opening(report, FACTOR * arguments.minutes).markdown())


if __name__ == "__main__":
    main()
