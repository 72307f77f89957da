"""The responder's rules. docs/safety.md gives each figure's source and how sure it is."""

from dataclasses import dataclass

from driver_vitals.controls.limits import DRIVING_S
from driver_vitals.core.errors import InputError
from driver_vitals.core.settings import Settings, setting

KMH_PER_MPS = 3.6
SHORTEST_WARNING_S = 3.2  # reports on production buses
HEAVY_VEHICLE_LIMIT_MPS2 = 2.45  # unverified
CAR_LIMIT_MPS2 = 4.0  # unverified; for cars with fewer than ten seats
# Anything gentler could not be told from coasting.
GENTLEST_DECELERATION_MPS2 = 0.8
GENTLEST_JERK_MPS3 = 0.5
SHORTEST_PERIOD_S = 0.02
SHORTEST_STILL_S = DRIVING_S  # the controls call nobody absent sooner


@dataclass(frozen=True)
class Braking:
    deceleration_mps2: float
    jerk_mps3: float
    limit_mps2: float  # no parameter may ask for more


PRESETS = {
    "bus": Braking(1.2, 0.8, HEAVY_VEHICLE_LIMIT_MPS2),  # our own choice, for standing passengers
    "truck": Braking(HEAVY_VEHICLE_LIMIT_MPS2, 1.5, HEAVY_VEHICLE_LIMIT_MPS2),
    "car": Braking(CAR_LIMIT_MPS2, 2.5, CAR_LIMIT_MPS2),
}


@dataclass(frozen=True)
class PolicySettings(Settings):
    warning_s: float = setting(
        5.0, "Time for the driver to cancel before braking.", SHORTEST_WARNING_S, 60
    )
    driver_button_skips_warning: bool = setting(True, "The driver's own button brakes at once.")
    mute_s: float = setting(30.0, "Longest silence of an episode after a cancel.", 1, 300)
    vehicle: str = setting("truck", "Braking preset.", choices=tuple(PRESETS))
    deceleration_mps2: float = setting(
        0.0, "Replaces the preset's deceleration; 0 keeps it.", 0, CAR_LIMIT_MPS2
    )
    jerk_mps3: float = setting(0.0, "Replaces the preset's jerk limit; 0 keeps it.", 0, 5)
    stop_for_stillness: bool = setting(
        True, "Ask, warn and stop when the controls show that nobody steers, whatever the pulse."
    )
    still_s: float = setting(15.0, "Time with no steering before a check.", SHORTEST_STILL_S, 600)
    limp_s: float = setting(
        8.0,
        "The same while the alert is not normal. A doubt that arises after it warns at once.",
        SHORTEST_STILL_S,
        600,
    )
    still_without_speed_s: float = setting(
        22.0, "Replaces still_s where the controls have no speed; 0 never asks then.", 0, 600
    )
    check_s: float = setting(4.0, "Time to answer a check by steering.", 3, 60)
    check_by_button_s: float = setting(8.0, "The same where the wheel cannot answer.", 3, 60)
    check_quiet_s: float = setting(300.0, "Longest silence of a doubt after an answer.", 10, 3600)
    driver_overrides_stop: bool = setting(
        False, "Three corrections or pedal strokes in quick succession end the braking."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.limp_s > self.still_s:
            raise InputError(
                f"limp_s must be at most still_s, {self.still_s:g}, not {self.limp_s:g}"
            )
        braking = self.braking
        if not GENTLEST_DECELERATION_MPS2 <= braking.deceleration_mps2 <= braking.limit_mps2:
            raise InputError(
                f"deceleration_mps2 must be from {GENTLEST_DECELERATION_MPS2:g} to "
                f"{braking.limit_mps2:g} for a {self.vehicle}, not {self.deceleration_mps2:g}"
            )
        if braking.jerk_mps3 < GENTLEST_JERK_MPS3:
            raise InputError(
                f"jerk_mps3 must be at least {GENTLEST_JERK_MPS3:g}, not {self.jerk_mps3:g}"
            )

    @property
    def braking(self) -> Braking:
        preset = PRESETS[self.vehicle]
        return Braking(
            self.deceleration_mps2 or preset.deceleration_mps2,
            self.jerk_mps3 or preset.jerk_mps3,
            preset.limit_mps2,
        )


@dataclass(frozen=True)
class TimeSettings(Settings):
    time_scale: float = setting(
        1.0, "Multiple of real time, for simulations and replays.", 0.01, 10000
    )

    def wall_period_s(self, period_s: float) -> float:
        """A loop keeps up with a fast simulation as far as it cheaply can, and never slows."""
        return max(period_s / max(self.time_scale, 1), SHORTEST_PERIOD_S)


@dataclass(frozen=True)
class JournalSettings(Settings):
    state_directory: str = setting(
        "", "Folder of the saved state and the event record. Empty: one in the state folder."
    )
    record_mb: float = setting(32.0, "Largest size of the event record.", 1, 10000)
