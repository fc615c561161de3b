"""A stop is not taken on trust: most controllers do not acknowledge one, and may have missed it.

It is sent again while the readings change, up to five times in all, and is done when they show
every axis at rest. Only an axis that runs on steadily after the last sending is beyond our help:
coasting ends, and noise goes nowhere.
"""

from collections.abc import Collection

from satconsole.devices.rotators.history import History

_MOST_SENDINGS = 5
_KEPT_FOR_RECONNECTING = 2


class Stopping:
    def __init__(self) -> None:
        self.is_due = False  # a stop is waiting to be sent
        self.may_be_moving = False  # from a move being sent until the mount is known to rest
        self._is_watching = False
        self._sendings = 0
        self._first_sent_s = 0.0
        self._last_sent_s = 0.0

    def instruction(self) -> None:
        self.is_due = True
        self._is_watching = self.may_be_moving
        self._sendings = 0

    def sent(self, now_s: float) -> None:
        if self._sendings == 0:
            self._first_sent_s = now_s
        self._last_sent_s = now_s
        self._sendings += 1
        self.is_due = False

    def moved(self) -> None:
        self.may_be_moving = True
        self._is_watching = False

    def at_rest(self) -> None:
        self.may_be_moving = False
        self._is_watching = False

    def doubt(self) -> None:
        """The link was silent or lost."""
        if self._is_watching and self._sendings < _MOST_SENDINGS - _KEPT_FOR_RECONNECTING:
            self.is_due = True

    def observe(self, histories: Collection[History]) -> bool:
        """False if the mount goes on moving, however often it is told to stop."""
        if not self._is_watching or self.is_due:
            return True
        restless = [
            history for history in histories if history.resting_deg(self._first_sent_s) is None
        ]
        if not restless:
            self.at_rest()
        elif self._sendings < _MOST_SENDINGS:
            self.is_due = any(history.has_moved(self._last_sent_s) for history in restless)
        elif any(history.steady_direction(self._last_sent_s) for history in restless):
            self.at_rest()  # there is nothing more that we can do
            return False
        return True
