"""`driver-vitals evaluate witnesses`."""

from pathlib import Path

from driver_vitals.comparison.tables import Table
from driver_vitals.evaluation.witnesses.alarms import alarm_tables
from driver_vitals.evaluation.witnesses.arrival import arrival_table
from driver_vitals.evaluation.witnesses.rhythms import healthy_table, malignant_table
from driver_vitals.evaluation.witnesses.strap import strap_table


def run_suite(data: Path, out: Path | None, quick: bool) -> list[Table]:
    others = malignant_table, healthy_table, strap_table, arrival_table
    return [*alarm_tables(data, quick), *(table(data, quick) for table in others)]
