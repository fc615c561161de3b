"""What the operator has taught the station about each satellite."""

from collections.abc import Sequence

import msgspec

from satconsole.common.documents import Versioned
from satconsole.environment.environment import Environment
from satconsole.station.records.stored import DirectWriter, Stored
from satconsole.tuning.transponder import Transponder
from satconsole.tuning.tuner import Calibration

PREFERENCES_FILE = "preferences.json"


class Preferences(Versioned, kw_only=True):
    """By catalogue number. A transponder is known by any of its names."""

    transponders: dict[int, str] = msgspec.field(default_factory=dict)
    calibrations: dict[int, dict[str, Calibration]] = msgspec.field(default_factory=dict)

    def preferred(self, norad: int, transponders: Sequence[Transponder]) -> Transponder | None:
        """Return the one last chosen, or else the first that is not dead, or else the first."""
        name = self.transponders.get(norad)
        candidates = [each for each in transponders if each.name == name]
        candidates += [each for each in transponders if name in each.other_names]
        candidates += [each for each in transponders if not each.dead]
        candidates += transponders
        return next(iter(candidates), None)

    def prefer(self, norad: int, transponder: Transponder) -> None:
        self.transponders[norad] = transponder.name

    def calibration(self, norad: int, transponder: Transponder) -> Calibration:
        saved = self.calibrations.get(norad, {})
        for name in transponder.names:
            if name in saved:
                return saved[name]
        return Calibration(uplink_trim_hz=transponder.first_trim_hz)

    def calibrate(self, norad: int, transponder: Transponder, calibration: Calibration) -> None:
        self.calibrations.setdefault(norad, {})[transponder.name] = calibration


def saved_preferences(environment: Environment) -> Preferences:
    """Return them for a command that only reads them."""
    path = environment.state_file(PREFERENCES_FILE)
    return Stored(path, Preferences, DirectWriter(environment.warn)).value
