"""What the operator has taught the station about each satellite."""

from collections.abc import Sequence

from satconsole.common.files import Versioned
from satconsole.tuning.transponder import Transponder
from satconsole.tuning.tuner import Calibration

PREFERENCES_FILE = "preferences.json"


class Preferences(Versioned, kw_only=True):
    transponders: dict[int, str] = {}  # noqa: RUF012  (msgspec copies it)
    calibrations: dict[int, dict[str, Calibration]] = {}  # noqa: RUF012

    def preferred(self, norad: int, transponders: Sequence[Transponder]) -> Transponder | None:
        chosen = (each for each in transponders if each.name == self.transponders.get(norad))
        return next(chosen, transponders[0] if transponders else None)

    def calibration(self, norad: int, transponder: Transponder) -> Calibration:
        return self.calibrations.get(norad, {}).get(transponder.name, Calibration())
