"""Which of the rhythms that are heard is this driver's heart.

Four things tell: what a rhythm is like; whether the compensation microphone hears it; whether it
resembles the followed pulse; and whether it was there all along, as the heart must have been.
"""

import math

import numpy as np

from driver_vitals.biosignals.detectors.vibration.beat_sequence import Anchors
from driver_vitals.biosignals.detectors.vibration.filter_bank import BANDS, LEAST_POWER
from driver_vitals.biosignals.detectors.vibration.traits import BandSignals, Traits, windows
from driver_vitals.biosignals.detectors.vibration.tuning import (
    CHANGE_LLR,
    DOUBTFUL_LIKENESS,
    FALLEN_FLOOR,
    FITTING_RATIO,
    FOREIGN_LIKENESS,
    FOREIGN_ODDS,
    HEART_ON_MICROPHONE,
    IN_TEMPO_LLR,
    KIN_DISTANCE,
    KIN_FLOOR,
    KIN_MOST,
    KIN_SLOPE,
    LIKENESS_MEMORY_BEATS,
    LOUDER_COST,
    LOUDER_RATIO,
    LOUDEST_CHANGE,
    MACHINE_LIMITS,
    MICROPHONE_MOST,
    MOVED_LLR,
    NEW_SHARE,
    NEWCOMER_LLR,
    OFF_TEMPO_LLR,
    QUIETEST_GROWTH,
    RIVAL_TEMPO,
    RIVALS,
    ROOM_FOR_A_HEART,
    SOUND_ON_MICROPHONE,
    TAKEOVER_LLR,
    UNLIKE_KINSHIP,
    UNSURE_LIKENESS,
)
from driver_vitals.core.signals import Floats


class Identity:
    """What is known of the rhythm that is followed. Odds and likenesses are LLRs for a heart."""

    def __init__(self) -> None:
        self.likeness, self._weight = 0.0, 0.0
        self._has_room = self._has_glimpsed = self._is_exact = False
        self.is_captured = False  # the tracker has slid onto a foreign rhythm
        self.has_grown_louder = False  # since the last review
        self._pause, self._louder = 0.0, np.full(BANDS, np.inf)
        self.channel, self._profile = 0, np.ones(BANDS)
        self._rivals: tuple[Traits, ...] = ()  # heard beside it, and less like a heart
        self._quietest, self._latest = np.full(BANDS, np.inf), np.zeros(BANDS)

    @property
    def is_doubtful(self) -> bool:
        """It is unlike a heart, and what else is heard is loud enough to hold one."""
        limit = DOUBTFUL_LIKENESS if self._has_glimpsed or self._is_exact else FOREIGN_LIKENESS
        return self.is_captured or (self.likeness < limit and self._has_room)

    def listen_to(self, channel: int) -> None:
        """What was learned of spectra holds for one channel only."""
        if channel != self.channel:
            self.channel, self._weight, self._rivals = channel, 0.0, ()
            self._quietest, self._latest = np.full(BANDS, np.inf), np.zeros(BANDS)

    def note_review(self) -> None:
        self._louder = np.where(self._latest > 0, LOUDER_RATIO * self._latest, np.inf)
        self.has_grown_louder = False

    def hear(self, power: Floats) -> None:
        """Take each band's power over the last seconds, in all of which the rhythm went on."""
        self._latest = power
        self.has_grown_louder = bool(np.count_nonzero(power > self._louder) > 1)
        self._quietest = np.minimum(QUIETEST_GROWTH * self._quietest, power)

    def adopt(self, traits: Traits, likeness: float, beats: int, is_related: bool) -> bool:
        """Follow this rhythm from now on. Returns whether it is the earlier one in a new form."""
        is_same = (
            self._weight > 0 and self.kinship(traits) > 0 and self.likeness > DOUBTFUL_LIKENESS
        )
        self.is_captured = False
        self._quietest = np.maximum(self._quietest, traits.power)  # it is no newcomer any more
        # Another view of a foreign rhythm is no less foreign.
        if not is_related:
            self._weight = min(self._weight, beats) if is_same else 0.0
        self._profile, self._rivals = traits.power, self._rivals if is_same else ()
        self.confirm(traits, likeness, beats)
        return is_same

    def confirm(self, traits: Traits, likeness: float, beats: int) -> None:
        """Take a new look at the rhythm that is followed."""
        self._weight = min(self._weight + beats, LIKENESS_MEMORY_BEATS)
        step = min(beats / self._weight, 1.0)
        profile_step = 0.5 * step if step < 1 else 1.0  # a first look replaces the spectrum
        self._profile = self._profile + profile_step * (traits.power - self._profile)
        self.likeness += step * (likeness - self.likeness)
        self._pause = traits.pause.sum()
        self._is_exact = all(traits.features[name] < math.log(x) for name, x in MACHINE_LIMITS)
        self._has_room = traits.pause.sum() > ROOM_FOR_A_HEART * traits.power.sum()

    def odds(
        self,
        traits: Traits,
        likeness: float,
        may_be_same: bool,
        has_moved: bool,
        took_over: bool,
    ) -> float:
        """That another rhythm is the heart: the followed one never was, or it has changed.

        `took_over` says that the followed one has ended, and this one goes on in its tempo.
        """
        is_new = not self._fits(traits, self._quietest)
        never_was = -self.likeness + (NEWCOMER_LLR if is_new else 0.0)
        if not may_be_same:
            return likeness + never_was
        changed = self.kinship(traits) + CHANGE_LLR
        if has_moved or took_over:
            changed = max(changed, MOVED_LLR) + TAKEOVER_LLR * took_over
        louder = math.log(traits.power.sum() / self._profile.sum() / LOUDEST_CHANGE)
        changed -= LOUDER_COST * max(louder, 0.0)
        were_side_by_side = is_new and not took_over and self._fits(traits, self._latest)
        if were_side_by_side:
            changed += NEWCOMER_LLR
        changed -= max((self._rival_llr(rival, traits) for rival in self._rivals), default=0.0)
        return likeness + float(np.logaddexp(never_was, changed))

    def is_impostor(self, traits: Traits, likeness: float, has_moved: bool) -> bool:
        """Whether the beats that are followed have become those of a sound that came later."""
        if self._fits(traits, self._quietest) or self.kinship(traits) > UNLIKE_KINSHIP:
            return False
        return self.odds(traits, likeness, True, has_moved, took_over=False) < FOREIGN_ODDS

    def has_floor_fallen(self, traits: Traits) -> bool:
        """Whether all else has shrunk with this rhythm, as when the gain is turned down."""
        return bool(traits.pause.sum() < FALLEN_FLOOR * self._pause)

    def note_neighbour(
        self, traits: Traits, likeness: float, is_real: bool, is_rejected: bool
    ) -> None:
        """Remember a rhythm that goes on beside the followed one."""
        self._has_glimpsed |= likeness > UNSURE_LIKENESS and is_real
        if is_rejected:
            self._rivals = (traits, *self._rivals[: RIVALS - 1])

    @staticmethod
    def _rival_llr(rival: Traits, traits: Traits) -> float:
        is_in_time = abs(rival.features["period"] - traits.features["period"]) < RIVAL_TEMPO
        return max(
            _kinship(rival.power, traits.power) + (IN_TEMPO_LLR if is_in_time else OFF_TEMPO_LLR),
            0.0,
        )

    def _fits(self, traits: Traits, heard: Floats) -> bool:
        """Whether the rhythm could have been a part of what was heard."""
        excess = np.maximum(traits.power - FITTING_RATIO * heard, 0.0)
        return bool(excess.sum() < NEW_SHARE * traits.power.sum())

    def kinship(self, traits: Traits) -> float:
        """The LLR that a rhythm has the spectrum of the followed one."""
        return _kinship(self._profile, traits.power)


def _kinship(first: Floats, second: Floats) -> float:
    """The LLR that two spectra are of one source."""
    ours, theirs = (np.log(x / x.sum() + KIN_FLOOR) for x in (first, second))
    distance = float(np.sqrt(np.mean((ours - theirs) ** 2)))
    return float(np.clip(KIN_SLOPE * (KIN_DISTANCE - distance), -KIN_MOST, KIN_MOST))


def microphone_llr(
    cleaned: BandSignals, body: BandSignals, microphone: BandSignals, anchors: Anchors
) -> float:
    """For a heart, from how faint the rhythm is on the compensation microphone."""
    image = np.median(np.abs(windows(cleaned, anchors)) ** 2, axis=0)
    contrast = image - image.mean(axis=0)
    powers = [np.abs(windows(signals, anchors)) ** 2 for signals in (body, microphone)]
    noise = sum(power.mean(axis=(0, 1)) for power in powers) + LEAST_POWER
    on_body, on_microphone = ((power * contrast / noise**2).sum(axis=(1, 2)) for power in powers)
    if not (size := on_body.mean()) > 0:
        return 0.0
    ratio = max(on_microphone.mean() / size, 0.0)
    error = (on_microphone - ratio * on_body).std() / size / math.sqrt(len(anchors) - 1)
    llr = 0.0
    for sign, (mean, spread) in ((1, HEART_ON_MICROPHONE), (-1, SOUND_ON_MICROPHONE)):
        variance = spread**2 + (2 * error) ** 2
        llr -= sign * ((min(ratio, 1.0) - mean) ** 2 / variance + math.log(variance)) / 2
    return float(np.clip(llr, -MICROPHONE_MOST, MICROPHONE_MOST))
