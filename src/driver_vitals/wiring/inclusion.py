"""Which launch arguments are meant for us when another launch file includes ours.

ROS keeps the arguments of all files in one table. Autoware's `vehicle`, or a GNSS driver's `baud`,
is in it under the same name as our own.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from driver_vitals.core.errors import InputError
from driver_vitals.response.settings import PRESETS
from driver_vitals.wiring.options import converted, options_of

# A parent that declares one of these, with a value that we can use, shares it with us.
SHARED = (
    *("port", "path", "scenario"),  # without which it could not have meant to include us
    *("adapter", "actuate", "cuff", "dashboard", "vascular", "vehicle", "use_sim_time"),
)


@dataclass(frozen=True)
class Origins:
    """The names of the arguments, by where they come from."""

    passed: Collection[str]  # to our own file
    declared: Collection[str] = ()  # by a file that includes ours, as its own argument
    handed_down: Collection[str] = ()  # passed to such a file, or set in it


def own_arguments(
    mode: str, table: Mapping[str, object], origins: Origins
) -> tuple[dict[str, str], list[str]]:
    """Our arguments as typed, and a note on each of a parent's that we leave alone."""
    texts, notes = {}, []
    for name in options_of(mode):
        if not (text := str(table.get(name, ""))):
            continue
        if name in origins.passed or name == "use_sim_time":
            texts[name] = text
        elif name in origins.declared or name in origins.handed_down:
            if (name in SHARED or name not in origins.declared) and _is_usable(name, text):
                texts[name] = text
            else:
                notes.append(
                    f"the including file's argument {name} is not used here; "
                    "pass it in the include if it is meant for driver_vitals"
                )
    return texts, notes


def _is_usable(name: str, text: str) -> bool:
    try:
        converted(name, text)
    except InputError:
        return False
    return name != "vehicle" or text in PRESETS
