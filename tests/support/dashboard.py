"""The dashboard's server on loopback, with made-up events in place of the graph."""

import threading
import time
from contextlib import contextmanager

import numpy as np

from driver_vitals.biosignals.events import TICK_S, Beat, PulseWave, SignalQuality, Vitals
from driver_vitals.biosignals.sources.events import (
    PulseSource,
    PulseSources,
    SourceKind,
    SourceState,
)
from driver_vitals.controls.events import Activity, Driving
from driver_vitals.dashboard.app import make_app
from driver_vitals.dashboard.board import Board
from driver_vitals.dashboard.server import Server
from driver_vitals.dashboard.settings import DashboardSettings
from driver_vitals.pressure.events import BloodPressure, PressureStatus, PressureWave
from driver_vitals.response.events import Check, Response, State
from driver_vitals.risk.events import Alert, Level, Risk
from driver_vitals.risk.scores.events import Drowsiness, KnownCondition
from driver_vitals.vascular.events import FitStatus, Tone, VascularBeat

GOOD_SIGNAL = SignalQuality(quality=0.93, locked=True, pulse_visible=True)
HEALTHY = {
    "alert": Alert(1.0, Level.NORMAL),
    "risk": Risk(1.0, True, probability=0.04, threshold=0.3, horizon_s=240.0),
    "blood_pressure": BloodPressure(1.0, 1, True, PressureStatus.VALID, 118.2, 76.4, 90.0, 9.0),
    "response": Response(State.MONITORING, speed_mps=16.7, actuating=True),
    "check": Check(),
    "driving": Driving(1.0, Activity.DRIVING),
    "drowsiness": Drowsiness(1.0, 0.31, 0.7, time_at_wheel_s=2520.0),
    "known_condition": KnownCondition(1.0),
    "pressure_wave": PressureWave(0.0, 100.0, 97 + 21 * np.sin(np.arange(300) * np.pi / 50)),
}
WITNESSES = PulseSources(
    1.0,
    (
        PulseSource("seat", SourceKind.SEAT, SourceState.FAULT),
        PulseSource("ecg", SourceKind.ECG, SourceState.PULSE, beats=(Beat(0.9, 0),)),
        PulseSource("ecg2", SourceKind.ECG, SourceState.OFF),
        PulseSource("strap", SourceKind.STRAP, SourceState.PULSE),
    ),
    "ecg",
    0.212,
)
_TURN = np.linspace(0, 2 * np.pi, 40)
CONSTRICTED = VascularBeat(
    1.0,
    FitStatus.FITTED,
    stiffness=41.27,
    stiffness_ratio=2.1,
    tau_s=0.84,
    tone=Tone.VASOCONSTRICTED,
    p_shock=0.02,
    p_stable=0.1,
    p_vasoconstricted=0.87,
    p_vasodilated=0.01,
    simulated_model=True,
    loop_pleth=np.sin(_TURN - 0.4),
    loop_pressure_mmhg=100 + 20 * np.sin(_TURN),
)


def vitals_at(tick, size=1.0, beating=True):
    """A pulse of 60 bpm."""
    start_s, end_s = tick * TICK_S, (tick + 1) * TICK_S
    pulse = size * np.sin(2 * np.pi * (start_s + np.arange(25) / 100))
    beats = (Beat(end_s, tick // 4),) if beating and tick % 4 == 0 else ()
    return Vitals(end_s, GOOD_SIGNAL, beats, PulseWave(start_s, 100.0, pulse, pulse), 60.0, 14.0)


class Rig:
    """Repeats `events` until `silent`, notes the `calls`, and gives each the `answer`."""

    def __init__(self, settings):
        self.events, self.silent = dict(HEALTHY), False
        self.calls, self.answer = [], (True, "done")
        self.board = Board()
        app = make_app(settings, self.board, self._call)
        self.server = Server(app, settings.host, settings.port)
        self.server.listen()
        self.url = self.server.url

    def feed(self, ended):
        tick = 0
        while not ended.wait(TICK_S if tick else 0):
            if not self.silent:
                for topic, event in {"vitals": vitals_at(tick), **self.events}.items():
                    self.board.post(topic, event, time.monotonic())
            tick += 1

    async def _call(self, name, numbers):
        self.calls.append((name, numbers))
        if isinstance(self.answer, Exception):
            raise self.answer
        return self.answer


@contextmanager
def serving(port=0, **settings):
    rig, ended = Rig(DashboardSettings(port=port, **settings)), threading.Event()
    feeder = threading.Thread(target=rig.feed, args=[ended])
    feeder.start()
    try:
        yield rig
    finally:
        ended.set()
        feeder.join()
        rig.server.close()
