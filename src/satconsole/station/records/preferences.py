"""What the operator has taught the station about each satellite."""

from collections.abc import Sequence

import msgspec

from satconsole.common.documents import Versioned
from satconsole.tuning.transponder import Transponder
from satconsole.tuning.tuner import Calibration

PREFERENCES_FILE = "preferences.json"


class Preferences(Versioned, kw_only=True):
    """By catalogue number. A transponder is known by its name."""

    transponders: dict[int, str] = msgspec.field(default_factory=dict)
    calibrations: dict[int, dict[str, Calibration]] = msgspec.field(default_factory=dict)

    def preferred(self, norad: int, transponders: Sequence[Transponder]) -> Transponder | None:
        """Return the one last chosen, or else the first."""
        for transponder in transponders:
            if transponder.name == self.transponders.get(norad):
                return transponder
        return next(iter(transponders), None)

    def prefer(self, norad: int, transponder: Transponder) -> None:
        self.transponders[norad] = transponder.name

    def calibration(self, norad: int, transponder: Transponder) -> Calibration:
        return self.calibrations.get(norad, {}).get(transponder.name, Calibration())

    def calibrate(self, norad: int, transponder: Transponder, calibration: Calibration) -> None:
        self.calibrations.setdefault(norad, {})[transponder.name] = calibration
