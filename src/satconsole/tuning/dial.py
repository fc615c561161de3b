"""Tells the operator's turns of the dial from our own writes."""

from satconsole.tuning.transponder import Side


class DialLedger:
    """Every frequency seen is compared with the last one seen or written. The difference is a turn.

    Turns are differences and never readings, so a write that lands on top of one does not erase it, and
    rounding has nothing to accumulate in.
    """

    def __init__(self, resolution_hz: int = 1) -> None:
        self._resolution_hz = resolution_hz
        self.known_hz: dict[Side, int] = {}
        self.turned_hz: dict[Side, int] = {"downlink": 0, "uplink": 0}
        self.changes = 0  # counts turns, so that one there and back is noticed too
        self._unconfirmed: set[Side] = set()

    def wrote(self, side: Side, frequency_hz: int) -> None:
        self.known_hz[side] = frequency_hz
        self._unconfirmed.add(side)

    def saw(self, side: Side, frequency_hz: int, meant_for: Side | None = None) -> None:
        turn_hz = frequency_hz - self.known_hz.get(side, frequency_hz)
        rounded_by_radio = side in self._unconfirmed and abs(turn_hz) < self._resolution_hz
        self._unconfirmed.discard(side)
        self.known_hz[side] = frequency_hz
        if turn_hz and not rounded_by_radio:
            self.turned_hz[meant_for or side] += turn_hz
            self.changes += 1

    def take(self, side: Side) -> int:
        turn_hz, self.turned_hz[side] = self.turned_hz[side], 0
        return turn_hz

    def discard_turns(self) -> None:
        self.turned_hz = dict.fromkeys(self.turned_hz, 0)

    def forget(self, *sides: Side) -> None:
        """These sides may have moved for other reasons than a turn."""
        for side in sides:
            self.known_hz.pop(side, None)
