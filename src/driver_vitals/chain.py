"""The stages of the live graph, chained with no ROS."""

from driver_vitals.biosignals.beat_list import BeatListExtractor
from driver_vitals.biosignals.events import Beat, Vitals
from driver_vitals.biosignals.extractor import Extractor, ExtractorSettings
from driver_vitals.core.signals import Floats, SignalBlock
from driver_vitals.pressure.estimator import PressureEstimator, PressureSettings
from driver_vitals.pressure.events import BloodPressure, CuffReading, PressureWave
from driver_vitals.risk.events import Alert, Risk
from driver_vitals.risk.inference import RiskInference, RiskSettings

Event = Beat | Vitals | BloodPressure | PressureWave | Risk | Alert


class Chain:
    """Extractor, pressure estimator and risk inference. Feed it either a signal or beat times."""

    def __init__(
        self,
        extractor: ExtractorSettings | None = None,
        pressure: PressureSettings | None = None,
        risk: RiskSettings | None = None,
    ) -> None:
        self.extractor = Extractor(extractor or ExtractorSettings())
        self.pressure = PressureEstimator(pressure or PressureSettings())
        self.risk = RiskInference(risk or RiskSettings())
        self._beat_list = BeatListExtractor()

    def process(self, block: SignalBlock) -> list[Event]:
        return self._judge(self.extractor.process(block))

    def process_beats(self, times_s: Floats) -> list[Event]:
        return self._judge(self._beat_list.process(times_s))

    def calibrate(self, reading: CuffReading) -> None:
        self.pressure.calibrate(reading)

    def close(self) -> None:
        """Save the driver's baseline, where a driver is named."""
        self.risk.close()

    def _judge(self, found: list[Beat | Vitals]) -> list[Event]:
        events: list[Event] = []
        for event in found:
            events.append(event)
            if isinstance(event, Vitals):
                estimates = self.pressure.process(event)
                events += estimates
                pressures = [item for item in estimates if isinstance(item, BloodPressure)]
                events += self.risk.process(event, pressures)
        return events
