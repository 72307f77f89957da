"""What the doctor has to say."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from driver_vitals.core.signals import Floats, SignalBlock

MOST_LOST = 0.005  # share of the samples


class Note(NamedTuple):
    subject: str
    text: str
    advice: str = ""  # what to change; only a problem has it


@dataclass
class Heard:
    """The notes on a source, and the samples that it gave."""

    notes: list[Note] = field(default_factory=list)
    blocks: list[SignalBlock] = field(default_factory=list)

    def signal(self) -> SignalBlock | None:
        """The last stream as one block, with NaN in its gaps."""
        blocks = self.blocks
        starts = [i for i in range(1, len(blocks)) if not blocks[i].continues(blocks[i - 1])]
        if not (blocks := blocks[max(starts, default=0) :]):
            return None
        first = blocks[0]
        shape = (blocks[-1].next_sample - first.first_sample, len(first.channels))
        samples: Floats = np.full(shape, np.nan)
        for block in blocks:
            samples[block.first_sample - first.first_sample :][: len(block.samples)] = block.samples
        if np.isnan(samples).all():
            return None
        return SignalBlock(first.channels, first.rate_hz, 0, samples)


def loss_note(lost: int, blocks: list[SignalBlock], advice: str) -> Note:
    total = lost + sum(len(block.samples) for block in blocks)
    if not lost:
        return Note("samples", f"{total}, none lost")
    text = f"{lost} of {total} lost ({100 * lost / total:.1f} %)"
    return Note("samples", text, advice if lost > MOST_LOST * total else "")
