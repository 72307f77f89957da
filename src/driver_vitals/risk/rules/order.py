"""All rules. Of two findings of one level, the alert names the earlier rule's."""

from driver_vitals.core.plugins import RULES, load_plugin
from driver_vitals.risk.rules.breathing_pause import BreathingPause
from driver_vitals.risk.rules.collapsing_pulse import CollapsingPulse
from driver_vitals.risk.rules.drowsy import Drowsy
from driver_vitals.risk.rules.faint_near import FaintNear
from driver_vitals.risk.rules.fast_rate import FastRate
from driver_vitals.risk.rules.interface import Rule
from driver_vitals.risk.rules.irregular_rhythm import IrregularRhythm
from driver_vitals.risk.rules.lost_pulse import LostPulse
from driver_vitals.risk.rules.over_breathing import OverBreathing
from driver_vitals.risk.rules.predicted_hypotension import PredictedHypotension
from driver_vitals.risk.rules.pressure_surge import PressureSurge
from driver_vitals.risk.rules.rate_surge import RateSurge
from driver_vitals.risk.rules.shock_state import ShockWatch
from driver_vitals.risk.rules.slow_rate import SlowRate
from driver_vitals.risk.rules.sudden_trend import SuddenTrend
from driver_vitals.risk.rules.unusual_for_driver import UnusualForDriver
from driver_vitals.risk.settings import RiskSettings

ORDER: tuple[type[Rule], ...] = (
    FastRate,
    SlowRate,
    LostPulse,
    CollapsingPulse,
    FaintNear,
    ShockWatch,
    BreathingPause,
    IrregularRhythm,
    PredictedHypotension,
    PressureSurge,
    RateSurge,
    OverBreathing,
    UnusualForDriver,
    SuddenTrend,
    Drowsy,
)


def rule_classes(settings: RiskSettings) -> list[type[Rule]]:
    """The built-in rules, and after them the user's."""
    names = filter(None, map(str.strip, settings.extra_rules.split(",")))
    return [*ORDER, *(load_plugin(RULES, name, Rule) for name in names)]
