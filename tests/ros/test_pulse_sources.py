"""An ECG and a strap with clocks of their own, and no seat, through the real nodes."""

import time

from driver_vitals.biosignals.sources.events import SourceState
from driver_vitals.risk.events import Cause, Level
from support import pulses
from support.pulses import ONSET_S, block, ecg, heart, strap

STRAP_STARTS_S = 7.0


def test_two_devices_are_aligned_by_their_stamps_and_agree_on_an_arrest(graph):
    alerts, reports = graph.collect("alert"), graph.collect("pulse_sources")
    graph.start("biosignal_extractor")
    graph.start("risk_inference")
    graph.ready()
    send_ecg, send_strap = graph.sender("pulse_signal"), graph.sender("strap")
    origin_ns, beats_s = time.time_ns(), heart(ONSET_S)
    readings = strap(beats_s[beats_s > STRAP_STARTS_S] - STRAP_STARTS_S)

    for piece in pulses.pieces(block(ecg=ecg(beats_s)), round(pulses.RATE_HZ))[:38]:
        send_ecg(piece, origin_ns)
        graph.until(lambda piece=piece: reports and reports[-1].time_s >= piece.end_s, "the tick")
        if piece.end_s > STRAP_STARTS_S:
            send_strap(readings.pop(0), origin_ns + round(STRAP_STARTS_S * 1e9))

    danger = graph.until(lambda: [x for x in alerts if x.level is Level.DANGER], "DANGER")[0]
    assert danger.cause is Cause.PULSE_LOST
    assert 2 < danger.time_s - ONSET_S < 4.5
    assert "the strap" in danger.evidence
    before = next(report for report in reports if report.time_s == ONSET_S - 2)
    assert {x.name: x.state for x in before.sources} == dict.fromkeys(
        ("ecg", "strap"), SourceState.PULSE
    )
