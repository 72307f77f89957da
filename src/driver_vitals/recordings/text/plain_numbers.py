"""The fast way through a text table, for stretches that hold nothing but plain numbers."""

from io import BytesIO

import numpy as np

from driver_vitals.core.signals import Floats
from driver_vitals.recordings.text.layout import SPACES, Layout

_SHORTEST_CHARACTERS = 1 << 16  # less is read cell by cell sooner than pandas loads
_NOT_PLAIN = '"#`\0'


def read_plain(text: str, layout: Layout, mark: str, wanted: list[int]) -> Floats | None:
    """The wanted columns of whole lines. None wherever reading cell by cell might differ."""
    separator, width, decimal = layout.separator, len(layout.names), "," if mark == "comma" else "."
    if len(text) < _SHORTEST_CHARACTERS or any(c in text for c in _NOT_PLAIN):
        return None
    if "/" in text and "//" in text:
        return None
    if separator == decimal or (decimal == "," and "." in text):
        return None
    import pandas as pd

    data, spaced = text.encode(), separator == SPACES
    try:
        table = pd.read_csv(
            BytesIO(data),
            sep=r"\s+" if spaced else separator,
            decimal=decimal,
            header=None,
            usecols=None if spaced else sorted(set(wanted)),
            dtype=float,
            na_filter=False,
            skip_blank_lines=False,
        )
    except ValueError:
        return None
    if spaced:
        is_even = table.shape[1] == width
    else:
        separators = np.count_nonzero(np.frombuffer(data, np.uint8) == ord(separator))
        is_even = separators == (width - 1) * len(table)
    return np.array(table[wanted]) if is_even else None
