"""Cuff readings: which ones are believed, and how they are kept in a driver's profile."""

from dataclasses import dataclass
from math import isfinite
from pathlib import Path

from driver_vitals.core.errors import InputError
from driver_vitals.core.storage import load_document, save_document

SYSTOLIC_RANGE_MMHG = (60.0, 260.0)
DIASTOLIC_RANGE_MMHG = (25.0, 160.0)
MIN_PULSE_PRESSURE_MMHG = 10.0
FILE_NAME = "calibration.json"
_FORMAT, _FORMAT_VERSION = "blood pressure calibration", 1


def check_cuff(systolic_mmhg: float, diastolic_mmhg: float) -> None:
    """Refuse a reading that no seated person gives."""
    reading = f"cuff reading {systolic_mmhg:g}/{diastolic_mmhg:g} mmHg"
    for name, value, (low, high) in (
        ("systolic", systolic_mmhg, SYSTOLIC_RANGE_MMHG),
        ("diastolic", diastolic_mmhg, DIASTOLIC_RANGE_MMHG),
    ):
        if not low <= value <= high:
            raise InputError(f"{reading}: the {name} value must be from {low:g} to {high:g}")
    if systolic_mmhg - diastolic_mmhg < MIN_PULSE_PRESSURE_MMHG:
        raise InputError(
            f"{reading}: the systolic value must be at least "
            f"{MIN_PULSE_PRESSURE_MMHG:g} above the diastolic one"
        )


@dataclass(frozen=True)
class SavedCalibration:
    """A cuff reading with its date. The pulse's size is not kept: it belongs to one sitting."""

    systolic_mmhg: float
    diastolic_mmhg: float
    taken_unix_s: float

    def save(self, path: Path) -> None:
        save_document(path, _FORMAT, _FORMAT_VERSION, vars(self))

    @classmethod
    def load(cls, path: Path) -> "SavedCalibration | None":
        document = load_document(path, _FORMAT, _FORMAT_VERSION)
        if document is None:
            return None
        values = []
        for name in cls.__dataclass_fields__:
            value = document.get(name)
            if isinstance(value, bool) or not isinstance(value, int | float) or not isfinite(value):
                raise InputError(f"{path}: {name} must be a number, not {value!r}")
            values.append(float(value))
        saved = cls(*values)
        try:
            check_cuff(saved.systolic_mmhg, saved.diastolic_mmhg)
        except InputError as error:
            raise InputError(f"{path}: {error}") from error
        return saved
