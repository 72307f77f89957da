"""What the pictures share: colours, type, and a small file."""

from io import BytesIO
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure
from PIL import Image

DOCS = Path(__file__).resolve().parents[2] / "docs"
INK, BLUE, GREY = "#222831", "#2563a8", "#9aa3af"
# As in the report.
COLOURS = {
    "off": "#b9c0ca",
    "unavailable": "#b9c0ca",
    "normal": "#6fbf8e",
    "caution": "#f0b429",
    "danger": "#d92d20",
    "monitoring": "#6fbf8e",
    "checking": "#e8710a",
    "warning": "#d92d20",
    "decelerating": "#8f1d3c",
    "holding": "#3a4150",
}
LIGHT = ("off", "unavailable", "normal", "caution", "monitoring")

matplotlib.rcParams.update(
    {
        "font.size": 10,
        "axes.titlesize": 10,
        "axes.titlelocation": "left",
        "axes.spines.top": False,
        "axes.spines.right": False,
        "legend.frameon": False,
        "figure.constrained_layout.use": True,
        "savefig.dpi": 110,
    }
)


def text_colour(word: str) -> str:
    return INK if word in LIGHT else "white"


def save(picture: Figure | bytes, name: str) -> Path:
    png = BytesIO(picture if isinstance(picture, bytes) else b"")
    if isinstance(picture, Figure):
        picture.savefig(png, format="png")
    path = DOCS / "images" / f"{name}.png"
    image = Image.open(png).convert("RGB")
    image.quantize(96, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
        path, optimize=True
    )
    return path
