"""The responder's states, and the usual ways between them."""

from matplotlib.figure import Figure
from style import COLOURS, INK, text_colour

PLACES = {
    "off": (-2, 0),
    "monitoring": (0, 0),
    "checking": (1.5, 1.25),
    "warning": (3, 0),
    "decelerating": (5.5, 0),
    "holding": (8, 0),
}
# From, to, the arrow's bend, the words and their place.
WAYS = (
    ("monitoring", "off", 0, "main\nswitch", (-1.2, 0.3)),
    ("off", "monitoring", 0, "", (0, 0)),
    ("monitoring", "checking", -0.2, "a doubt, or\nno steering", (-0.1, 0.95)),
    ("checking", "monitoring", -0.2, "an answer", (1.62, 0.62)),
    ("checking", "warning", -0.2, "no answer", (3.0, 0.98)),
    ("monitoring", "warning", 0, "DANGER", (1.5, 0.12)),
    ("warning", "decelerating", 0, "5 s", (4.15, 0.12)),
    ("decelerating", "holding", 0, "at rest", (6.85, 0.12)),
    ("warning", "monitoring", -0.22, "cancel", (1.75, -0.47)),
    ("decelerating", "monitoring", -0.27, "cancel", (3.4, -0.86)),
    ("holding", "monitoring", -0.3, "release", (4.6, -1.34)),
)


def draw_states() -> Figure:
    figure = Figure(figsize=(9.2, 2.7))
    axes = figure.subplots()
    axes.set(xlim=(-2.5, 8.7), ylim=(-1.55, 1.6), aspect="equal")
    axes.set_axis_off()
    centred = {"ha": "center", "va": "center"}
    boxes = {}
    for state, place in PLACES.items():
        box = {"boxstyle": "round,pad=0.6", "color": COLOURS[state]}
        label = axes.text(*place, state, bbox=box, color=text_colour(state), size=11, **centred)
        boxes[state] = label.get_bbox_patch()
    figure.draw_without_rendering()  # the arrows end at the boxes, which need their sizes
    for start, end, bend, words, place in WAYS:
        arrow = {
            "arrowstyle": "-|>",
            "color": INK,
            "connectionstyle": f"arc3,rad={bend}",
            "patchA": boxes[start],
            "patchB": boxes[end],
        }
        axes.annotate("", PLACES[end], PLACES[start], arrowprops=arrow)
        axes.text(*place, words, size=9, **centred)
    return figure
