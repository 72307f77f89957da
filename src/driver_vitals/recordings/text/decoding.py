"""Finds the encoding of a text file."""

import codecs
import re
from pathlib import Path

from driver_vitals.core.errors import InputError
from driver_vitals.recordings.names import ROLE_OF

_HEAD_BYTES = 1 << 18
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or ZIP archive; save or unpack it as CSV",
    b"\x89HDF": "an HDF5 file; export the recording as text or EDF",
    b"XDF:": "an XDF file; export the recording as text or EDF",
    b"Obj\x01": "an Avro file; export the recording as CSV",
    b"PAR1": "a Parquet file; save it as CSV",
    b"\x93NUMPY": "a NumPy array; save it as CSV with numpy.savetxt",
    b"LOGG\x90": "a BLF log of a CAN bus; decode it, and export the signals as MDF or CSV",
    b"%PDF": "a PDF document, which holds no samples",
    b"\xd0\xcf\x11\xe0": "an Excel workbook; save it as CSV",
    b"\x1f\x8b": "a gzip archive; unpack it",
}
_FORMATS = "Excel, WAV, FLAC, WFDB, EDF, BDF, ACQ, MDF, MATLAB, TDMS, ROS bags"
_JAPANESE = re.compile("[ぁ-ヿ一-鿿]{2}|[左右腰秒分]")
_JAPANESE_HEADER = re.compile("|".join(w for w in ROLE_OF if len(w) > 1 and not w.isascii()))
# Other East Asian code pages decode as Shift-JIS too, but mostly into these.
_HALF_WIDTH = re.compile("[｡-ﾟ]")
_FULL_WIDTH = re.compile("[ぁ-ヿ一-鿿]")


def find_encoding(path: Path, given: str, source: Path | None = None) -> str:
    """The encoding that the file marks, else the one given, else UTF-8 or a Japanese one.

    Other code pages cannot be told apart. They are read as UTF-8, which leaves every number
    right, and `UNDECODED` in the text for whoever needs that text to refuse.
    """
    with (source or path).open("rb") as file:
        head = file.read(_HEAD_BYTES)
    if head[8:12] == b".FIT":
        raise InputError(f"{path}: this is a FIT file; export its RR intervals as text")
    for magic, cause in _NOT_TEXT.items():
        if head.startswith(magic):
            raise InputError(f"{path}: this is {cause}")
    if marked := next((name for mark, name in _MARKS if head.startswith(mark)), given):
        return marked
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 10 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    if len(re.findall(rb"[\x01-\x08\x0e-\x19]", head)) > len(head) / 100:
        raise InputError(
            f"{path}: not a text table, nor of a format that is read ({_FORMATS}); export it as CSV"
        )
    if _decoded(head, "utf-8") is not None:
        return "utf-8"
    if _is_japanese(_decoded(head, "cp932") or ""):
        return "cp932"
    # Chinese and Korean decode as EUC-JP too, so only a header that we know proves it.
    return "euc_jp" if _JAPANESE_HEADER.search(_decoded(head, "euc_jp") or "") else "utf-8"


def _decoded(head: bytes, encoding: str) -> str | None:
    try:
        return codecs.getincrementaldecoder(encoding)().decode(head)
    except UnicodeDecodeError:
        return None


def _is_japanese(text: str) -> bool:
    mostly_full_width = len(_FULL_WIDTH.findall(text)) > len(_HALF_WIDTH.findall(text))
    return mostly_full_width and _JAPANESE.search(text) is not None
