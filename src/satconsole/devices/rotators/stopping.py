"""A stop is not taken on trust: most controllers do not acknowledge one, and may have missed it."""

from satconsole.devices.rotators.protocol import Angles

_MOST_SENDINGS = 5
_AT_REST_DEG = 1.0


class Stopping:
    def __init__(self) -> None:
        self.is_due = False  # a stop is waiting to be sent
        self.may_be_moving = False  # from a move being sent until the mount is known to rest
        self._is_watching = False
        self._sendings = 0
        self._last_deg: Angles | None = None

    def request(self) -> None:
        self.is_due, self._is_watching, self._sendings, self._last_deg = True, self.may_be_moving, 0, None

    def sent(self) -> None:
        self.is_due, self._sendings = False, self._sendings + 1

    def moved(self) -> None:
        self.may_be_moving, self._is_watching = True, False

    def at_rest(self) -> None:
        self.may_be_moving = self._is_watching = False

    def doubt(self) -> None:
        """The link was silent or lost. Two sendings are kept back for when it answers again."""
        self.is_due |= self._is_watching and self._sendings < _MOST_SENDINGS - 2

    def observe(self, angles_deg: Angles) -> bool:
        """False if the mount goes on moving, however often it is told to stop."""
        last_deg, self._last_deg = self._last_deg, angles_deg
        if not self._is_watching or last_deg is None:
            return True
        if all(abs(angle_deg - last_deg[axis]) <= _AT_REST_DEG for axis, angle_deg in angles_deg.items()):
            self.at_rest()
        elif self._sendings >= _MOST_SENDINGS:
            self.at_rest()  # there is nothing more that we can do
            return False
        else:
            self.is_due = True
        return True
