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
        self._uplink_in_doubt, self._drags_unannounced = (
            False,
            True,
        )  # until a reading shows otherwise

    def wrote(self, side: Side, frequency_hz: int) -> None:
        self.known_hz[side] = frequency_hz
        self._unconfirmed.add(side)
        self._uplink_in_doubt &= side != "uplink"

    def saw(
        self, side: Side, frequency_hz: int, announced: bool = False, meant_for: Side | None = None
    ) -> None:
        """`meant_for` is the side the operator believed to be selected, where that is another."""
        turn_hz = frequency_hz - self.known_hz.get(side, frequency_hz)
        rounded_by_radio = side in self._unconfirmed and abs(turn_hz) < self._resolution_hz
        dragged = (
            side == "uplink"
            and self._uplink_in_doubt
            and (meant_for is None or self._drags_unannounced)
        )
        if side == "uplink" and self._uplink_in_doubt and meant_for is None:
            self._drags_unannounced = turn_hz != 0 and not announced
        self._uplink_in_doubt &= side != "uplink"
        self._unconfirmed.discard(side)
        self.known_hz[side] = frequency_hz
        if turn_hz and not rounded_by_radio and not dragged:
            self.turned_hz[meant_for or side] += turn_hz
            self.changes += 1

    def doubt_uplink(self) -> None:
        """After a turn of the downlink: the radio's own tracking may have dragged the uplink along."""
        self.turned_hz["uplink"], self._uplink_in_doubt = 0, True

    def is_certain(self, side: Side) -> bool:
        return side in self.known_hz and not (side == "uplink" and self._uplink_in_doubt)

    def take(self, side: Side) -> int:
        turn_hz, self.turned_hz[side] = self.turned_hz[side], 0
        return turn_hz

    def discard_turns(self) -> None:
        self.turned_hz = dict.fromkeys(self.turned_hz, 0)

    def forget(self, *sides: Side) -> None:
        """These sides may have moved for other reasons than a turn."""
        for side in sides:
            self.known_hz.pop(side, None)
