"""What a sound card and a chest strap deliver, and which devices there are."""

import time
from pathlib import Path

import numpy as np

from driver_vitals.biosignals.events import Contact
from driver_vitals.biosignals.sources.events import StrapReading
from driver_vitals.core.errors import InputError
from driver_vitals.sensor.doctor.notes import Heard, Note, loss_note
from driver_vitals.sensor.sound import SoundDecoder, SoundSettings
from driver_vitals.sensor.sound_link import SoundLink, input_devices, sound_library
from driver_vitals.sensor.strap import StrapSettings, parse_measurement
from driver_vitals.sensor.strap_link import StrapLink

OPENING_S = 30.0


def device_notes() -> list[Note]:
    ports = sorted(map(str, Path("/dev/serial/by-id").glob("*")))
    try:
        cards = [f"{i} {name}" for i, name in input_devices(sound_library()).items()]
    except InputError as error:
        cards = [str(error)]
    return [
        *(Note("--port", port) for port in ports or ["no USB serial device is plugged in"]),
        *(Note("--audio", card) for card in cards or ["no sound card has an input"]),
    ]


def listen_to_sound(settings: SoundSettings, duration_s: float) -> Heard:
    decoder, heard = SoundDecoder(settings), Heard()
    link = SoundLink(
        settings, decoder.reconnect, lambda *data: heard.blocks.extend(decoder.process(*data))
    )
    if problem := _listen(link, duration_s):
        return Heard([Note("sound card", problem, "plug it in, and name it with --audio")])
    rate = f"{decoder.rate.measured_hz:.0f} Hz measured, after thinning out"
    advice = "free the computer of other work, and plug the card in without a hub"
    heard.notes += [
        Note("layout", f"{', '.join(settings.inputs)} from {link.name}"),
        Note("rate", rate, "choose the card's hw: device" if decoder.problem else ""),
        loss_note(decoder.lost_samples, heard.blocks, advice),
        Note("breathing", "a sound card's high-pass takes the breathing wave away"),
    ]
    return heard


def listen_to_strap(settings: StrapSettings, duration_s: float) -> Heard:
    packets: list[bytes] = []
    link = StrapLink(settings, packets.append)
    if problem := _listen(link, duration_s):
        return Heard([Note("strap", problem, "then try again, if need be with --strap ADDRESS")])
    readings = [reading for data in packets if (reading := parse_measurement(data, 0.0))]
    notes = [Note("strap", f"{link.name} ({link.address}), {len(readings)} notifications")]
    if link.connections > 1:
        notes.append(Note("strap", "the connection dropped", "move the adapter closer to the seat"))
    return Heard([*notes, strap_note(readings)])


def strap_note(readings: list[StrapReading]) -> Note:
    intervals_s = np.concatenate([np.empty(0), *(reading.intervals_s for reading in readings)])
    if any(reading.contact is Contact.ABSENT for reading in readings[-3:]):
        return Note("contact", "the strap does not touch the skin", "wet it and tighten it")
    if not len(intervals_s):
        return Note("pulse", "no beat intervals", "use a strap that sends RR intervals, and wet it")
    return Note("pulse", f"{len(intervals_s)} intervals, {60 / np.median(intervals_s):.0f} bpm")


def _listen(link: SoundLink | StrapLink, duration_s: float) -> str:
    """Why the device could not be heard, or nothing."""
    opening, end_s = link.problem, time.monotonic() + OPENING_S
    link.start()
    try:
        while link.problem == opening and time.monotonic() < end_s:
            time.sleep(0.05)
        if problem := link.problem:
            return problem
        time.sleep(duration_s)
        return link.problem
    finally:
        link.close()
