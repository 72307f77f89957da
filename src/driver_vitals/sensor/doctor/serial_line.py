"""What a serial line carries: its speed, layout, true rate and losses."""

import math
import time
from dataclasses import replace
from typing import Any

from driver_vitals.core.signals import MAX_RATE_HZ, MIN_RATE_HZ, SignalBlock
from driver_vitals.sensor.decoder import SensorDecoder, SensorSettings
from driver_vitals.sensor.doctor.notes import Heard, Note, loss_note
from driver_vitals.sensor.link import NETWORK_URLS, READ_BYTES, Link, open_port
from driver_vitals.sensor.protocols import BinaryParser
from driver_vitals.sensor.rate import STEADY
from driver_vitals.sensor.text import parse_line

USUAL_BAUDS = (115200, 230400, 250000, 460800, 500000, 921600, 1000000, 57600, 38400, 19200, 9600)
FIRST_BYTE_S = 12.0  # opening the port resets many boards, and some boot slowly
BOOT_S = 2.5  # an Arduino's bootloader
TRIAL_S = 0.3  # at each other baud rate

Reads = list[tuple[float, bytes]]  # each with its steady time


def listen(settings: SensorSettings, duration_s: float) -> Heard:
    reads: Reads = []
    link = Link(
        settings.port,
        lambda: None,
        lambda data: reads.append((time.monotonic(), data)),
        baud=settings.baud,
        period_s=0.02,
    )
    link.start()
    try:
        end_s = time.monotonic() + FIRST_BYTE_S
        while time.monotonic() < end_s and not any(data for _, data in reads):
            if link.problem.startswith("cannot open"):
                return Heard([Note("port", link.problem, "check the cable and the port's name")])
            time.sleep(0.05)
        if any(data for _, data in reads):
            time.sleep(duration_s)
        is_broken = link.connections > 1 or bool(link.problem)
    finally:
        link.close()
    heard = examine(settings, reads)
    if is_broken:
        heard.notes.append(Note("port", "the connection broke", "check the cable and the power"))
    if heard.notes[0].subject == "baud" and (baud := working_baud(settings)):
        heard.notes[0] = heard.notes[0]._replace(advice=f"use --baud {baud}, which gives samples")
    return heard


def examine(settings: SensorSettings, reads: Reads) -> Heard:
    data = b"".join(data for _, data in reads)
    if not data:
        advice = "check that the board has power and firmware, and that this is its port"
        return Heard([Note("port", f"{settings.port} opens but is silent", advice)])
    settings, stated_hz = replace(settings, rate_hz=0.0, check_rate=True), settings.rate_hz
    decoder, blocks = _decode(settings, reads)
    notes = []
    if not blocks or decoder.layout_doubt:
        guesser, guessed = _decode(replace(settings, channels="", protocol="auto"), reads)
        if not guessed:
            return Heard([_unreadable(settings, data)])
        text = decoder.layout_doubt or "--channels or --protocol does not fit what the sensor sends"
        advice = "leave out --channels and --protocol"
        if guesser.layout_doubt:
            advice = "name every column, as in --channels time,left,skip,right,lumbar"
        notes.append(Note("layout", text, advice))
        decoder, blocks = guesser, guessed
    notes.append(Note("layout", decoder.layout))
    layout = decoder.text_layout
    for column, counter in sorted(layout.counters.items() if layout else ()):
        kind = "a sample counter" if counter.is_even and abs(counter.step) == 1 else "a clock"
        notes.append(Note("layout", f"column {column + 1} is {kind}, and is not read as a signal"))
    notes.append(rate_note(decoder.measured_rate_hz, stated_hz))
    if reads[-1][0] - max(at_s for at_s, data in reads if data) > 1:
        notes.append(Note("port", "the sensor stopped sending", "check its cable and power"))
    load = 10 * len(data) / settings.baud / max(reads[-1][0] - reads[0][0], 1e-3)
    advice = "use a shorter or shielded cable, and no USB hub"
    if load > 0.9:
        advice = "the line is full: raise the baud rate in the firmware and in --baud"
    return Heard([*notes, loss_note(decoder.lost_samples, blocks, advice)], blocks)


def rate_note(measured_hz: float, stated_hz: float) -> Note:
    if math.isnan(measured_hz):
        return Note("rate", "cannot be measured", "send steadily, or listen for more --seconds")
    text = f"{measured_hz:.0f} Hz measured"
    if not (1 - STEADY) * MIN_RATE_HZ <= measured_hz <= (1 + STEADY) * MAX_RATE_HZ:
        return Note("rate", text, f"set the sensor to {MIN_RATE_HZ:g} to {MAX_RATE_HZ:g} Hz")
    if stated_hz and abs(measured_hz / stated_hz - 1) > STEADY:
        text += f", but --rate says {stated_hz:g}: a wrong rate, by which 60 bpm would read "
        advice = f"use --rate {measured_hz:.0f}, or leave --rate out to have it measured"
        return Note("rate", f"{text}{60 * stated_hz / measured_hz:.0f}", advice)
    return Note("rate", text)


def working_baud(settings: SensorSettings) -> int | None:
    """Try the usual speeds on one open port, since each opening resets the board."""
    try:
        port: Any = open_port(settings.port, settings.baud)
    except OSError:
        return None
    with port:
        time.sleep(BOOT_S)
        for baud in USUAL_BAUDS:
            try:
                port.baudrate = baud
                time.sleep(TRIAL_S / 4)
                port.read(READ_BYTES)  # what came at the last speed
                time.sleep(TRIAL_S)
                data = port.read(READ_BYTES)
            except (OSError, ValueError):  # the adapter cannot do this speed
                continue
            rows = [parse_line(line) for line in data.splitlines()]
            if BinaryParser().process(data) or sum(map(bool, rows)) > max(5, 0.8 * len(rows)):
                return baud
    return None


def _decode(settings: SensorSettings, reads: Reads) -> tuple[SensorDecoder, list[SignalBlock]]:
    decoder = SensorDecoder(settings)
    blocks = [block for at_s, data in reads for block in decoder.process(data, at_s)]
    decoder.reconnect()
    return decoder, blocks + decoder.process(b"", reads[-1][0])


def _unreadable(settings: SensorSettings, data: bytes) -> Note:
    printable = sum(32 <= byte < 127 or byte in b"\t\r\n" for byte in data)
    lines = data.splitlines()
    if printable > 0.95 * len(data) and len(lines) > 1:
        example = lines[len(lines) // 2][:60].decode("ascii", "replace")
        text = f"{len(lines)} lines of text, but too few that hold numbers alone: {example!r}"
        return Note(
            "layout", text, "print one line of numbers for each sample, 100 a second or more"
        )
    if settings.port.lower().startswith(NETWORK_URLS):
        text = "bytes arrive, but they are neither lines of numbers nor binary frames"
        return Note("protocol", text, "check the sender's format, and a serial bridge's baud rate")
    text = f"only garbage arrives at {settings.baud} bit/s, which is the sign of a wrong baud rate"
    return Note("baud", text, "set --baud to the firmware's; the reference firmware uses 115200")
