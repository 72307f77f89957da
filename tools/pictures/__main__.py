"""Redraws the manual's pictures: `python tools/pictures [NAME ...]`.

Every signal in them is simulated. Some of the public recordings state no licence, so no picture may
show an excerpt of one.
"""

import argparse
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import signals
import states
import validation
from report import photograph_report
from style import save


def main() -> None:
    with TemporaryDirectory() as scratch:
        drive = cache(lambda: signals.simulate(Path(scratch)))
        pictures = {
            "collapse": lambda: signals.draw_collapse(drive()),
            "seat_beats": lambda: signals.draw_beats(drive()),
            "report": lambda: photograph_report(drive().report),
            "responder_states": states.draw_states,
            **validation.PICTURES,
        }
        parser = argparse.ArgumentParser(prog="tools/pictures", description=__doc__)
        parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(pictures))
        names = parser.parse_args().names or list(pictures)
        if unknown := set(names) - set(pictures):
            parser.error(f"no such picture: {', '.join(sorted(unknown))}")
        for name in names:
            print(save(pictures[name](), name), flush=True)


main()
