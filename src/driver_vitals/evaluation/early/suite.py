"""`evaluate early`: drowsiness, faints, surges and breathing, and cautions an hour."""

from pathlib import Path

from driver_vitals.comparison.tables import Table
from driver_vitals.evaluation.early import breathing, everyday, fainting, scenarios, sleep


def run_suite(data: Path, out: Path | None, quick: bool) -> list[Table]:
    parts = sleep, fainting, everyday, breathing
    return [
        *(table for part in parts for table in part.tables(data, quick)),
        *scenarios.tables(quick),
    ]
