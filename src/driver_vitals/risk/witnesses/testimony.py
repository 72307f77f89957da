"""One tick's sources, sorted by what they show."""

from collections.abc import Iterable

from driver_vitals.biosignals.sources.events import PulseSource, SourceKind, SourceState

_WORDS = {
    SourceKind.SEAT: "the seat",
    SourceKind.ECG: "the ECG",
    SourceKind.PPG: "the PPG",
    SourceKind.PRESSURE: "the arterial pressure",
    SourceKind.STRAP: "the strap",
}


def named(sources: Iterable[PulseSource]) -> str:
    """As in "the seat and the ECG (ecg, ecg2)". Channels are told where a kind has several."""
    channels: dict[SourceKind, list[str]] = {}
    for source in sources:
        channels.setdefault(source.kind, []).append(source.name)
    words = [
        _WORDS[kind] + (f" ({', '.join(names)})" if names[-1][-1].isdigit() else "")
        for kind, names in channels.items()
    ]
    return " and ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))


def electrical(sources: Iterable[PulseSource]) -> list[PulseSource]:
    return [source for source in sources if source.kind.is_electrical]


def mechanical(sources: Iterable[PulseSource]) -> list[PulseSource]:
    return [source for source in sources if not source.kind.is_electrical]


class Testimony:
    def __init__(self, time_s: float, sources: tuple[PulseSource, ...]) -> None:
        self.time_s, self.sources = time_s, sources
        by_state: dict[SourceState, list[PulseSource]] = {state: [] for state in SourceState}
        for source in sources:
            by_state[source.state].append(source)
        self.sound = by_state[SourceState.PULSE]
        self.unclear = by_state[SourceState.UNCLEAR]
        self.silent = by_state[SourceState.SILENT]
        self.racing = by_state[SourceState.TACHYCARDIA]
        self.fibrillating = by_state[SourceState.FIBRILLATION]
        self.faulty = by_state[SourceState.FAULT]
        self.searching = by_state[SourceState.SEARCHING]
        self.seat = next((source for source in sources if source.kind is SourceKind.SEAT), None)
