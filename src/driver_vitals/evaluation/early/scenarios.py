"""The simulator's scenario for each early warning."""

from driver_vitals.chain import Chain
from driver_vitals.comparison.tables import Table
from driver_vitals.evaluation.early.watching import Spell, watch
from driver_vitals.pressure.events import CuffReading
from driver_vitals.risk.events import Cause, Level
from driver_vitals.simulation.driver import DriverSettings, VirtualDriver

SCENARIOS = {
    "drowsiness": Cause.DROWSINESS,
    "faint": Cause.FAINT_NEAR,
    "over_breathing": Cause.OVER_BREATHING,
    "breathing_pause": Cause.BREATHING_PAUSE,
    "rate_surge": Cause.RATE_SURGE,
    "pressure_surge": Cause.PRESSURE_SURGE,
}
SEEDS = 3
_CUFF = CuffReading(5.0, 125.0, 60.0)  # the default driver's


def tables(quick: bool) -> list[Table]:
    lines = []
    for name, cause in list(SCENARIOS.items())[-1 if quick else 0 :]:
        drives = [raised(name, seed) for seed in range(1 if quick else SEEDS)]
        own_s = ([x.start_s for x in own if x.cause is cause] for own in drives)
        named = [starts_s[0] for starts_s in own_s if starts_s and starts_s[0] >= 0]
        others = sorted(
            {f"`{x.cause.name.lower()}`" for own in drives for x in own if x.cause != cause}
        )
        delay = f"{min(named):.0f} to {max(named):.0f}" if named else ""
        lines.append([f"`{name}`", f"{len(named)} of {len(drives)}", delay, ", ".join(others)])
    header = ["scenario", "named rightly", "after the onset, s", "other alerts"]
    return [Table("Scenarios (simulated), from the seat signal alone", header, lines)]


def raised(scenario: str, seed: int = 0) -> list[Spell]:
    """The cautions and dangers of one drive, timed from its onset."""
    driver = VirtualDriver(DriverSettings(scenario, model="heart", rate_hz=250.0, seed=seed))
    chain = Chain()
    if SCENARIOS.get(scenario) is Cause.PRESSURE_SURGE:
        chain.calibrate(_CUFF)
    spells = watch(chain.process(driver.advance(driver.duration_s).seat)).spells
    return [
        x._replace(start_s=x.start_s - driver.onset_s, end_s=x.end_s - driver.onset_s)
        for x in spells
        if x.level >= Level.CAUTION
    ]
