"""The virtual driver's hands and feet.

People steer in bursts: they hold the wheel, and now and then make one smooth correction. The sizes
and pauses are chosen to resemble public steering logs. No vehicle answers to this wheel.
"""

import math
from collections import deque
from collections.abc import Sequence

import numpy as np

from driver_vitals.controls.events import Controls
from driver_vitals.core.signals import Floats
from driver_vitals.simulation.seeds import random_for
from driver_vitals.simulation.timeline import Event, surroundings_at

CONTROLS_RATE_HZ = 20.0
STEP_S = 1 / CONTROLS_RATE_HZ
CHUNK_SAMPLES = 80

CORRECTION_DEG, CORRECTION_SPREAD = 0.9, 0.5  # median reach past the road's course; of its log
CORRECTION_S = (0.35, 0.9)
HOLD_S, HOLD_SPREAD, LONGEST_HOLD_S = 0.6, 0.8, 4.0
REVERSAL_CHANCE = 0.75
BEND_DEG, BEND_S, STRAIGHT_CHANCE = 5.0, 15.0, 0.5
LAPSES_PER_MIN, LAPSE_S, CATCH_DEG, CATCH_S = 3.0, (3.0, 6.0), (5.0, 9.0), 0.3  # when drowsy
JERK_HZ, JERK_DEG = (2.5, 5.0), (4.0, 12.0)
SAGGING_S = 0.7  # time constant of a wheel that is let go, and of the foot
ANGLE_NOISE_DEG, TORQUE_NOISE_NM, SPEED_NOISE_MPS = 0.03, 0.02, 0.01
CENTRING_NM_PER_DEG, FRICTION_NM, FRICTION_DEG_S = 0.12, 0.4, 2.0
CRUISE_MPS, CRUISE_PEDAL = 60 / 3.6, 0.2  # the simulated vehicle cruises at this speed too
PEDAL_SPREAD, PEDAL_HOLD_S = 0.04, 5.0
MPS_PER_PEDAL, SPEED_TIME_S = 30.0, 20.0
RESTING_FOOT = 0.15  # a limp foot stays on the pedal, so the vehicle hardly slows


class Steering:
    """The same seed gives the same samples, however they are asked for."""

    def __init__(self, events: Sequence[Event], seed: int) -> None:
        self._events = events
        self._random = random_for(seed, "steering")
        self._ready: deque[Controls] = deque()
        self._made = 0
        self._plan: deque[float] = deque()  # the angles of the movement under way
        self._jerks: deque[float] = deque()
        self._angle_deg = self._bend_deg = self._turned_deg = 0.0
        self._side = 1
        self._pedal = self._wanted_pedal = CRUISE_PEDAL
        self._speed_mps = CRUISE_MPS

    def until(self, end_s: float) -> tuple[Controls, ...]:
        """The samples before `end_s` that have not been given yet."""
        while self._made / CONTROLS_RATE_HZ < end_s:
            self._make_chunk()
        given = []
        while self._ready and self._ready[0].time_s < end_s:
            given.append(self._ready.popleft())
        return tuple(given)

    def _make_chunk(self) -> None:
        times_s = (self._made + np.arange(CHUNK_SAMPLES)) / CONTROLS_RATE_HZ
        self._made += CHUNK_SAMPLES
        body = surroundings_at(self._events, times_s)
        spreads = (ANGLE_NOISE_DEG, TORQUE_NOISE_NM, SPEED_NOISE_MPS)
        noises = (spreads * self._random.standard_normal((CHUNK_SAMPLES, len(spreads)))).tolist()
        for index, time_s in enumerate(times_s.tolist()):
            angle_noise, torque_noise, speed_noise = noises[index]
            is_limp = body.limp[index]
            if is_limp:
                self._sag(float(body.pull_deg[index]))
            else:
                self._drive(body.drowsiness[index])
            angle_deg = self._angle_deg + self._jerk_deg(body.jerking[index])
            turning = math.tanh((angle_deg - self._turned_deg) / STEP_S / FRICTION_DEG_S)
            self._turned_deg = angle_deg
            torque_nm = CENTRING_NM_PER_DEG * angle_deg + FRICTION_NM * turning
            self._roll()
            self._ready.append(
                Controls(
                    time_s,
                    steering_deg=angle_deg + angle_noise,
                    speed_mps=self._speed_mps + speed_noise,
                    steering_torque_nm=torque_nm + torque_noise,
                    accelerator=self._pedal,
                    brake=0.0,
                )
            )

    def _drive(self, drowsiness: float) -> None:
        if not self._plan:
            self._plan_correction(drowsiness)
        self._angle_deg = self._plan.popleft()

    def _plan_correction(self, drowsiness: float) -> None:
        random = self._random
        hold_s = min(HOLD_S * random.lognormal(0, HOLD_SPREAD), LONGEST_HOLD_S)
        move_s = random.uniform(*CORRECTION_S)
        reach_deg = CORRECTION_DEG * random.lognormal(0, CORRECTION_SPREAD)
        spent_s = hold_s + move_s
        if random.random() < drowsiness * LAPSES_PER_MIN / 60 * spent_s:
            hold_s, move_s, reach_deg = (
                random.uniform(*LAPSE_S),
                CATCH_S,
                random.uniform(*CATCH_DEG),
            )
        if random.random() < spent_s / BEND_S:
            self._bend_deg = random.normal(0, BEND_DEG) * (random.random() > STRAIGHT_CHANCE)
        if random.random() < spent_s / PEDAL_HOLD_S:
            self._wanted_pedal = max(random.normal(CRUISE_PEDAL, PEDAL_SPREAD), 0.0)
        if random.random() < REVERSAL_CHANCE:
            self._side = -self._side
        way_deg = self._bend_deg + self._side * reach_deg - self._angle_deg
        self._plan.extend([self._angle_deg] * round(hold_s / STEP_S))
        self._plan.extend((self._angle_deg + way_deg * _least_jerk(move_s)).tolist())

    def _sag(self, pull_deg: float) -> None:
        self._plan.clear()
        self._angle_deg += (pull_deg - self._angle_deg) * STEP_S / SAGGING_S
        self._wanted_pedal = RESTING_FOOT

    def _jerk_deg(self, is_jerking: bool) -> float:
        if is_jerking and not self._jerks:
            samples = round(CONTROLS_RATE_HZ / self._random.uniform(*JERK_HZ))
            swing = np.sin(2 * np.pi * np.arange(samples) / samples)
            self._jerks.extend((self._random.uniform(*JERK_DEG) * swing).tolist())
        return self._jerks.popleft() if self._jerks else 0.0

    def _roll(self) -> None:
        self._pedal += (self._wanted_pedal - self._pedal) * STEP_S / SAGGING_S
        steady_mps = CRUISE_MPS + MPS_PER_PEDAL * (self._pedal - CRUISE_PEDAL)
        self._speed_mps += (steady_mps - self._speed_mps) * STEP_S / SPEED_TIME_S


def _least_jerk(duration_s: float) -> Floats:
    """The course of a reaching hand, from just after 0 to 1."""
    x = np.linspace(0, 1, round(duration_s / STEP_S) + 1)[1:]
    return x**3 * (10 - 15 * x + 6 * x**2)
