"""Writes the parameter file from the nodes' own settings: `make config`."""

import json
import textwrap

from driver_vitals.core.settings import Rule
from driver_vitals.ros.__main__ import node_class
from driver_vitals.wiring.nodes import NODES

HEADING = """\
# Every parameter of every node, at its default. `make config` writes this file from the source.
# To change values, put them in a file of your own and pass it as params_file.
"""


def parameter_file() -> str:
    lines = [HEADING.rstrip()]
    for name in NODES:
        lines += ["", f"/**/{name}:", "  ros__parameters:"]
        for settings_type in node_class(name).SETTINGS:
            for parameter, (default, rule) in settings_type.rules().items():
                comment = f"{rule.description} {_limits(rule)}"
                lines += [f"    # {line}" for line in textwrap.wrap(comment, 92)]
                lines.append(f"    {parameter}: {json.dumps(default)}")
    return "\n".join(lines) + "\n"


def _limits(rule: Rule) -> str:
    if rule.choices:
        return f"[{', '.join(rule.choices)}]"
    bounds = (("from", rule.minimum), ("up to", rule.maximum))
    text = " ".join(f"{word} {value:.10g}" for word, value in bounds if value is not None)
    return text and f"[{text}]"


if __name__ == "__main__":
    print(parameter_file(), end="")
