"""Numbers as people and spreadsheets spell them."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import zip_longest
from math import nan

from driver_vitals.recordings.names import OTHER_UNIT, to_unit

_MISSING = {"", "-", "--", "---", "—", "?", "na", "n/a", "nan", "null", "none", "欠測", "欠損"}
_FLAGS = {
    **dict.fromkeys(("true", "on", "yes", "y", "wahr", "vrai", "active", "present", "はい"), 1.0),
    **dict.fromkeys(
        ("false", "off", "no", "n", "falsch", "faux", "inactive", "absent", "いいえ"), 0.0
    ),
    "unknown": nan,
}
_SPREADSHEET_ERROR = re.compile(r"#(n/a|div/0!|value!|ref!|name\?|num!|null!)")
_CONTROL = re.compile(r"\x1b\[[0-9;]*m|[\x00\x1a\ufeff\u200b]")
_PADDED_SIGN = re.compile(r"^([+-]) +")  # as loggers with fixed columns print it
_WITH_UNIT = re.compile(r"(.*\d) ?([^\d\s.,:]+)")
_SPELLING = {
    "point": re.compile(r"[+-]?(\d*|[1-9]\d{0,2}([, ']\d{3})+)(\.\d*)?(e[+-]?\d+)?"),
    "comma": re.compile(r"[+-]?(\d*|[1-9]\d{0,2}([. ']\d{3})+)(,\d*)?(e[+-]?\d+)?"),
}
_HUNDREDS, _FEWEST_HUNDREDS = re.compile(r"[+-]?[1-9]\d\d"), 3
_THOUSANDS = re.compile(r"[1-9]([.,])\d{3}")
_ENDS_IN_ZERO = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d\d0")
_TO_PLAIN = {"point": str.maketrans("", "", ", '"), "comma": str.maketrans(",", ".", ". '")}


def clean(cell: str) -> str:
    """A cell without padding, control codes, or full-width and decomposed forms."""
    if cell.isascii() and cell.isprintable():
        return cell.strip()
    return unicodedata.normalize("NFKC", _CONTROL.sub("", cell)).replace("−", "-").strip()


def is_missing(cell: str) -> bool:
    cell = cell.lower()
    return cell in _MISSING or _SPREADSHEET_ERROR.fullmatch(cell) is not None


def readings(cell: str) -> dict[str, float]:
    """The value of a cleaned cell under each decimal mark that can spell it."""
    cell = _PADDED_SIGN.sub(r"\1", cell.lower())
    if cell.lstrip("+-") in ("inf", "infinity", "∞"):
        return dict.fromkeys(_SPELLING, nan)
    if not any(character.isdigit() for character in cell.partition("e")[0]):
        return {}
    return {
        mark: float(cell.translate(_TO_PLAIN[mark]))
        for mark, spelling in _SPELLING.items()
        if spelling.fullmatch(cell)
    }


def split_unit(cell: str) -> tuple[str, str]:
    """The number and the unit of a cleaned cell such as `0.5 s`; else the cell and nothing."""
    found = _WITH_UNIT.fullmatch(cell)
    return (found[1], found[2]) if found and to_unit(found[2]) else (cell, "")


def find_decimal_mark(rows: Sequence[Sequence[str]]) -> str:
    """The mark that the cells prove, or nothing if they prove neither or both."""
    spellings = (readings(split_unit(cell)[0]) for row in rows for cell in row)
    proven = {next(iter(found)) for found in spellings if len(found) == 1}
    proven = proven or set(map(_mark_beside_thousands, zip_longest(*rows, fillvalue=""))) - {""}
    return proven.pop() if len(proven) == 1 else ""


def _mark_beside_thousands(column: Sequence[str]) -> str:
    """`1.050` among the likes of `987` is above a thousand: decimals keep all zeros, or none."""
    if sum(bool(_HUNDREDS.fullmatch(cell)) for cell in column) < _FEWEST_HUNDREDS:
        return ""
    padded = next(filter(None, map(_ENDS_IN_ZERO.fullmatch, column)), None)
    others = [
        _THOUSANDS.fullmatch(c) for c in column if not (_HUNDREDS.fullmatch(c) or is_missing(c))
    ]
    if others and all(others):  # nothing lies between 10 and 100, as it would among decimals
        padded = others[0]
    return {".": "comma", ",": "point"}[padded[1]] if padded else ""


def to_number(cell: str, mark: str, unit: str = "") -> float:
    """The value of a cell, NaN if missing. ValueError holds the cause in the user's terms.

    `unit` may be typed beside the number.
    """
    if mark != "comma" or "." not in cell:
        try:
            return float(cell.replace(",", ".") if mark == "comma" else cell)
        except ValueError:
            pass
    cell = clean(cell)
    if is_missing(cell):
        return nan
    cell, typed = split_unit(cell)
    found = readings(cell)
    if found and typed and not _same_unit(typed, unit):
        raise ValueError("has another unit than its column")
    if not found:
        raise ValueError("is not a number")
    if mark in found:
        return found[mark]
    if mark:
        raise ValueError(f"does not have the decimal {mark} of the other rows; see --decimal")
    if len(found) > 1 and "," in cell:
        raise ValueError("has a decimal or a thousands comma; give --decimal comma or point")
    return next(iter(found.values()))


def to_flag(cell: str, mark: str) -> float:
    """The value of a cell that may say on or off in words."""
    word = clean(cell).lower()
    return _FLAGS[word] if word in _FLAGS else to_number(cell, mark, "percent")


def _same_unit(one: str, other: str) -> bool:
    return one == other or to_unit(one) == to_unit(other) != OTHER_UNIT
