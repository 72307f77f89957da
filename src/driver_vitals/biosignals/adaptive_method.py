"""The default beat detector: it discovers the driver's pulse, follows it, and reviews its choice."""

import math
from collections import deque

import numpy as np

from driver_vitals.biosignals.bands import BANDS, new_bands, push
from driver_vitals.biosignals.cancelling import FIT_EVERY, Canceller
from driver_vitals.biosignals.detector import LONGEST, SHORTEST, TICK, Found, Roles, View
from driver_vitals.biosignals.discovery import discover, owned_lags, rank
from driver_vitals.biosignals.following import describe, follow, learn, look, new_follower, remodel
from driver_vitals.biosignals.matching import weigh
from driver_vitals.biosignals.report_method import ReportFilters
from driver_vitals.biosignals.resampling import RATE_HZ, Faults
from driver_vitals.biosignals.tracking import new_tracker
from driver_vitals.signals import Floats

A = dict(first=27, later=45, relock=55, margin=1.15, vis=8, unexpl=0.7, minev=-3, log=None)
_BAND_DELAY = 10


class AdaptiveDetector:
    def __init__(self, roles: Roles) -> None:
        self._roles = roles
        self._canceller = Canceller(roles.bodies, len(roles.columns) - roles.bodies)
        self._filters = ReportFilters(emphasise=False)
        self._tracker = self._follower = self._bands = None
        self._anchors = deque(maxlen=96)
        self._last, self._quality, self._strength = -math.inf, 0.0, 1.0
        self._due, self._wait, self._tries = 600, 400, 0
        self._moved, self._good = -math.inf, 0
        self._trouble, self._reviewed, self._usual, self._patience = 0.0, 0, 200.0, 400

    def take(self, values: Floats, faults: Faults, start: int, stop: int) -> list[Found]:
        waves = self._canceller.take(values, faults, start, stop)
        self._filters.take(waves[self._roles.gauge])
        now, beats = self._canceller.count, []
        if self._tracker:
            rows = follow(self._bands, self._tracker, self._follower, waves, self._roles.gauge)
            if len(rows):
                beats = [self._beat(*row) for row in rows.tolist() if row[3] > A["minev"] and row[0] - self._last > 30]
        if now % TICK == 0:
            if self._canceller.references and now % FIT_EVERY == 0:
                self._canceller.fit(list(self._anchors)[-16:])
            if now >= self._due or (self._tracker and now >= self._reviewed + self._patience and (self._trouble > 0.3 or now - self._last > LONGEST + 100)):
                beats += self._search(now)
        return beats

    def _beat(self, at, probability, run, evidence, size, error, amplitude, noise, fit):
        interval, self._last = at - self._last, at
        self._anchors.append(round(at))
        quality = probability * min(1.0, max(0.2, 0.4 + evidence / 8))
        self._quality += 0.3 * (quality - self._quality)
        self._strength += 0.4 * (size - self._strength) if size == size else 0.0
        odd = quality < 0.7 or not 0.65 < size < 1.6 or not 0.75 < interval / self._usual < 1.33
        self._good += not odd
        self._usual += 0.1 * (min(interval, LONGEST) - self._usual)
        self._trouble += 0.2 * (odd - self._trouble)
        if self._trouble < 0.02:
            self._patience = 400
        if A["log"] is not None:
            A["log"].append(("beat", at / 200, probability, run, evidence, size, fit))
        interval_s = interval / RATE_HZ if run > 1 and interval <= LONGEST else math.nan
        return at - _BAND_DELAY - self._canceller.delay, interval_s, quality, max(size, 0.0), amplitude, noise

    def _search(self, now):
        self._tries += 1
        locked = self._tracker is not None
        span = (2000, 1100)[self._tries % 2] if locked else (2000, 2000, 3600, 1100)[self._tries % 4] if now > 2000 else 2000
        if locked and now >= self._due:
            span = 2000
        start = max(0, now - span)
        known = np.array([a - start for a in self._anchors if a >= start], np.int64)
        pulse, held = discover(self._canceller.cleaned(start, now), known)
        if not locked and self._canceller.references:
            other, _ = discover(self._canceller.uncleaned(start, now), known)
            if other and (not pulse or rank(other) > rank(pulse)):
                pulse = other
        needed = A["relock"] if locked else A["first"] if now <= 1000 else A["later"]
        ok = pulse and pulse.evidence > needed
        if ok and held:
            ok = rank(pulse) > A["margin"] * rank(held) + 10
        if A["log"] is not None:
            A["log"].append(("search", now / 200, span, pulse and (round(pulse.evidence), round(rank(pulse)), pulse.period / 200), held and (round(held.evidence), round(rank(held)), held.period / 200), bool(ok)))
        self._reviewed = now
        if ok:
            self._wait, self._patience = 600, 400
            self._due = now + self._wait
            return self._lock(pulse.anchors + start, pulse.period, start, now)
        if not locked:
            self._due = now + (150 if now < 900 else 200 if now < 2000 else 400)
        elif now >= self._due:
            self._wait = min(self._wait * 4, 120000)
            self._due = now + self._wait
        else:
            self._patience = min(self._patience * 1.3, 6000 if now - self._last < 600 else 1000)
        return []

    def _lock(self, anchors, period, start, now):
        old = self._follower
        if not old:
            if self._canceller.references:
                self._canceller.refit(start, anchors.tolist())
            self._bands = new_bands(self._roles.bodies, start)
            push(self._bands, self._canceller.cleaned(start, now), 0, now - start)
        bands = self._bands
        tracker, follower = new_tracker(len(bands.share), now - 600, period), new_follower(len(bands.share), period)
        for _ in range(2):
            follower.sums[:] = 0
            for i, anchor in enumerate(anchors):
                learn(bands, follower, anchor, *owned_lags(anchors, i, now), 1.0)
            remodel(follower, tracker.model)
        if not follower.pulse.any():
            return []
        size = 1.0
        if old and self._good > 12 and now - self._moved > 6000:
            rows = bands.share[: len(bands.noise)] * old.pulse / (bands.noise + old.pulse / 200) ** 2
            size = math.sqrt(rows @ follower.pulse / (rows @ old.pulse))
            if size < 0.1:
                return []
            size = min(size, 1.0)
            follower.sums[:2] /= size
            follower.sums[2] /= size**2
            follower.sums[5] /= size**2
            follower.state["size"] = size
            follower.state["interval"] = max(period, old.state["interval"][0])
            remodel(follower, tracker.model)
        else:
            self._good = 0
        weigh(tracker.model, bands.share, bands.noise, tracker.weights)
        self._tracker, self._follower, self._usual, self._trouble = tracker, follower, period, 0.0
        bands.energy[:] = 0
        from driver_vitals.biosignals.tracking import advance
        chosen = [(a, 1.0, 2, 10.0) for a in anchors.tolist() if a < now - 400]
        for _ in range(60):
            beat = advance(tracker, bands, bands.noise)
            if beat[0] > (chosen[-1][0] + max(SHORTEST, 0.6 * period) if chosen else 0):
                chosen.append(beat)
        beats, out, previous = [], np.empty(9), -math.inf
        last = self._last
        self._anchors.clear()
        for anchor, *rest in chosen:
            out[1:4] = rest
            if not anchor - previous < 1.7 * period or (old and not beats):
                out[2] = 1
            describe(bands, tracker.model, tracker.weights, follower, anchor, int(period), self._roles.gauge, out)
            previous = anchor
            if not old or (out[0] > last + 0.6 * period and now - anchor < 80):
                beats.append(self._beat(*out.tolist()))
            else:
                self._anchors.append(anchor)
        if chosen:
            follower.state["anchor"] = chosen[-1][0]
        return beats

    def close_tick(self, disturbed: bool) -> tuple[View, Floats]:
        now, wave = self._canceller.count, self._filters.pulse_wave()
        if disturbed:
            self._moved = now
        if not self._tracker:
            return View(), wave
        evidence, noise, unexplained, rms = look(self._bands, self._tracker.model, self._follower)
        silence = now - self._last
        beating = silence < max(300, 1.3 * self._usual + 90)
        visible = evidence > A["vis"] and (beating or unexplained < (A["unexpl"] if now - self._moved > 3000 else 0.25))
        quality = evidence / (evidence + A["vis"]) * (self._quality if beating else 1 - min(unexplained, 1.0))
        return View(quality, noise, self._strength if beating else unexplained, True, visible, rms if beating and self._quality > 0.5 else 0.0), wave
