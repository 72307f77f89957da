"""When to ask the driver, and what an unanswered question justifies. `Policy` acts on it."""

from dataclasses import dataclass
from math import inf

from driver_vitals.biosignals.events import TICK_S
from driver_vitals.controls.events import Activity, Reason
from driver_vitals.response.driver import DriverWatch
from driver_vitals.response.events import Question
from driver_vitals.response.monitors import GRACE_S, LONGEST_PERIOD_S, words
from driver_vitals.response.settings import PolicySettings
from driver_vitals.risk.events import DOUBTFUL_CAUSES, Alert, Cause, Level

# These are signs that the circulation has failed. The other doubts are too common in healthy
# drivers to stop a vehicle whose controls cannot bear them out.
GRAVE_CAUSES = frozenset((Cause.PULSE_FADING, Cause.NO_PULSE_AFTER_MOVEMENT))
BLIND_HOLD_S = 20.0  # a doubt outlasts the slump that hides the driver from the sensor
UNSETTLED_S = 30.0  # after a disturbance, the rhythm that is followed may not be the heart
RECOVERED_S = 20.0  # of normal alerts; a doubt after that is a new one
OUTDRIVEN_S = 15.0  # nobody steers this long after the circulation has failed
NO_STEERING_NEEDED = (Reason.AT_REST, Reason.LANE_KEEPING)


@dataclass(frozen=True)
class Concern:
    question: Question
    cause: str  # in words
    answer_s: float  # the time to answer; none if the wheel is already limp
    doubt: Cause = Cause.NONE
    nobody_drove: bool = False


class Ladder:
    def __init__(self, settings: PolicySettings, driver: DriverWatch, patience: float) -> None:
        self._settings, self._driver, self._patience = settings, driver, patience
        self._doubt = Cause.NONE
        self._doubted_s = self._unsettled_s = self._answered_s = -inf
        self._arose_s = inf  # the standing doubt
        self._is_doubt_current = self._was_judged = False
        self._quiet_until_s: dict[Cause, float] = {}

    def observe(self, alert: Alert, now_s: float) -> None:
        is_blind = alert.level is Level.UNAVAILABLE
        self._is_doubt_current = alert.level is Level.CAUTION and alert.cause in DOUBTFUL_CAUSES
        if self._is_doubt_current:
            if alert.cause is not self._standing_doubt(now_s):
                self._arose_s = now_s
            self._doubt, self._doubted_s = alert.cause, now_s
        elif not is_blind:
            self._doubt = Cause.NONE
        self._was_judged |= not is_blind
        if alert.level is Level.NORMAL:
            if now_s - self._unsettled_s >= RECOVERED_S:
                self._quiet_until_s.clear()
        elif self._was_judged or alert.cause is not Cause.WARMING_UP:
            self._unsettled_s = now_s

    def concern(self, now_s: float) -> Concern | None:
        """What the driver should be asked about now."""
        return self._about_doubt(now_s) or self._about_stillness(now_s)

    def aggravation(self, concern: Concern, now_s: float) -> Concern | None:
        """A doubt that arises while a limp wheel is being asked about, and so ends the asking."""
        graver = self._about_doubt(now_s) if concern.question is Question.STILLNESS else None
        return graver if graver and not graver.answer_s else None

    def justifies_warning(self, concern: Concern, now_s: float) -> bool:
        """Whether a check that nobody has answered goes on to the warning."""
        driving, doubt = self._driver.present(now_s), self._standing_doubt(now_s)
        # Controls that fail during a check do not take back what they showed.
        if concern.nobody_drove and driving.reason not in NO_STEERING_NEEDED:
            return True
        if driving.activity is Activity.NOT_DRIVING:
            return True
        if driving.reason in (Reason.LANE_KEEPING, Reason.NO_SPEED):
            return doubt is not Cause.NONE
        is_fresh = now_s - self._doubted_s <= (LONGEST_PERIOD_S + GRACE_S) * self._patience
        return self._is_doubt_current and is_fresh and {doubt, concern.doubt} <= GRAVE_CAUSES

    def is_answered_by_switch(self, doubt: Cause, now_s: float) -> bool:
        """A body on the wheel can hold `steering_active` true, so it silences no grave doubt."""
        is_mild = doubt is not Cause.NONE and doubt not in GRAVE_CAUSES
        is_denied = self._driver.present(now_s).activity is Activity.NOT_DRIVING
        return is_mild and not is_denied and self._driver.is_said_to_steer(now_s)

    def settle(self, concern: Concern | None, now_s: float) -> None:
        """The driver has shown to be well, so what was asked or stands now is not asked again."""
        self._answered_s = now_s
        for doubt in (self._standing_doubt(now_s), concern.doubt if concern else Cause.NONE):
            self._quiet_until_s[doubt] = now_s + self._settings.check_quiet_s

    def lapse(self, concern: Concern, now_s: float) -> None:
        """Nobody answered, and nothing followed. Asking again at once would be an endless chime."""
        doubt = self._standing_doubt(now_s)
        if doubt in GRAVE_CAUSES:
            self._doubt = Cause.NONE  # it is asked afresh as soon as an alert repeats it
        for mild in {doubt, concern.doubt} - GRAVE_CAUSES:
            self._quiet_until_s[mild] = now_s + self._settings.check_quiet_s

    def _standing_doubt(self, now_s: float) -> Cause:
        return self._doubt if now_s - self._doubted_s <= BLIND_HOLD_S else Cause.NONE

    def _about_doubt(self, now_s: float) -> Concern | None:
        doubt, settings = self._standing_doubt(now_s), self._settings
        if doubt is Cause.NONE or now_s < self._quiet_until_s.get(doubt, -inf):
            return None
        driving = self._driver.present(now_s)
        drives = driving.activity is Activity.DRIVING or driving.reason is Reason.STARTING
        if drives or self.is_answered_by_switch(doubt, now_s):
            return None
        drove_on = self._driver.acts_since(self._arose_s + OUTDRIVEN_S)
        if drove_on and doubt in GRAVE_CAUSES and driving.reason is Reason.AT_REST:
            return None  # a driver who slouches, and has come to a red light
        cause = words(doubt.name)
        if driving.activity is not Activity.NOT_DRIVING:
            is_still = driving.reason is Reason.NO_SPEED
            answer_s = settings.check_s if is_still else settings.check_by_button_s
            return Concern(Question.DOUBT, cause, answer_s, doubt)
        is_limp = min(driving.idle_s, now_s - self._answered_s) >= settings.limp_s
        cause += f", and no steering for {driving.idle_s:.0f} s"
        return Concern(Question.DOUBT, cause, 0.0 if is_limp else settings.check_s, doubt, True)

    def _about_stillness(self, now_s: float) -> Concern | None:
        driving, settings = self._driver.present(now_s), self._settings
        if driving.activity is Activity.NOT_DRIVING:
            still_s = settings.still_s
        else:
            still_s = settings.still_without_speed_s if driving.reason is Reason.NO_SPEED else 0.0
        if not (still_s and settings.stop_for_stillness):
            return None
        answered_ago_s = now_s - self._answered_s
        is_recent = answered_ago_s < settings.mute_s
        if is_recent and not self._driver.acts_since(self._answered_s - TICK_S):
            return None  # the same stillness that the driver has answered for
        is_unsettled = now_s - self._unsettled_s <= UNSETTLED_S and not is_recent
        if not driving.idle_s >= (settings.limp_s if is_unsettled else still_s):
            return None
        what = "the wheel jerks; " if driving.reason is Reason.JERKING else ""
        cause = f"{what}no steering for {driving.idle_s:.0f} s"
        return Concern(Question.STILLNESS, cause, settings.check_s, nobody_drove=True)
