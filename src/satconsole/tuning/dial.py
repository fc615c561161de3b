"""Tells the operator's turns of the dial from our own writes.

A driver reports every frequency that it writes to the radio or sees on it. Each one seen is
compared with the last one known for that side, and the difference is a turn.

Each side is in one of three states:

    unknown   There is nothing to compare with, so the next reading is no turn.
    written   The known value is ours. The radio may have rounded it, so a difference below the
              radio's resolution is no turn.
    seen      The known value came from the radio. Any difference is a turn.

    at first, or after forget()  ->  unknown
    any state, wrote()           ->  written
    any state, saw()             ->  seen

Besides that, the uplink may be in doubt. A radio in satellite mode can drag the uplink along when
the downlink is turned. The tuner moves the uplink for that turn itself, so the drag must not count
as a second turn. `doubt_uplink()` raises the doubt, and the next uplink written or seen ends it:

- Ordinarily, the difference then seen is put down to the drag, and dropped. It also shows whether
  this radio drags the uplink without announcing it.
- A turn that was meant for the other side, but fell on the uplink while we had that selected, is
  dropped only if the radio drags unannounced, because then the two cannot be told apart.

What always holds:

- Our own writes are never turns.
- Turns are differences and never readings, so a write that lands on top of one does not erase it,
  and rounding has nothing to accumulate in.
- A turn is handed out once at most. It waits in `turned_hz` until it is taken or discarded.
- `changes` grows by one with each turn, and never falls.
"""

from satconsole.tuning.transponder import Side


class DialLedger:
    """Keeps each side's last known frequency, and the turns that nobody has taken yet."""

    def __init__(self, resolution_hz: int = 1) -> None:
        self._resolution_hz = resolution_hz
        self.known_hz: dict[Side, int] = {}  # a side that is missing is unknown
        self.turned_hz: dict[Side, int] = {"downlink": 0, "uplink": 0}
        self.changes = 0  # counts turns, so that one there and back is noticed too
        self._written: set[Side] = set()
        self._uplink_in_doubt = False
        self._drags_unannounced = True  # until a reading shows otherwise

    def wrote(self, side: Side, frequency_hz: int) -> None:
        """Note a frequency that did not come from the operator's hand."""
        self.known_hz[side] = frequency_hz
        self._written.add(side)
        if side == "uplink":
            self._uplink_in_doubt = False

    def saw(
        self, side: Side, frequency_hz: int, announced: bool = False, meant_for: Side | None = None
    ) -> None:
        """Note a frequency that the radio showed, and count the turn if it is one.

        `announced` says that the radio sent it unasked. `meant_for` is the side that the operator
        believed to be selected, where that is another.
        """
        turn_hz = frequency_hz - self.known_hz.get(side, frequency_hz)
        is_rounding = side in self._written and abs(turn_hz) < self._resolution_hz
        self._written.discard(side)
        self.known_hz[side] = frequency_hz

        is_drag = False
        if self._is_in_doubt(side):
            self._uplink_in_doubt = False
            if meant_for is None:
                is_drag = True
                self._drags_unannounced = turn_hz != 0 and not announced
            else:
                is_drag = self._drags_unannounced

        if turn_hz and not is_rounding and not is_drag:
            self.turned_hz[meant_for or side] += turn_hz
            self.changes += 1

    def doubt_uplink(self) -> None:
        """Note that a turn of the downlink may have dragged the uplink along."""
        self.turned_hz["uplink"] = 0  # the drag may have been seen already
        self._uplink_in_doubt = True

    def is_certain(self, side: Side) -> bool:
        """Return whether `known_hz` can be relied on for this side."""
        return side in self.known_hz and not self._is_in_doubt(side)

    def take(self, side: Side) -> int:
        """Return the sum of this side's waiting turns, and clear it."""
        turn_hz = self.turned_hz[side]
        self.turned_hz[side] = 0
        return turn_hz

    def discard_turns(self) -> None:
        self.turned_hz = {"downlink": 0, "uplink": 0}

    def forget(self, *sides: Side) -> None:
        """Make these sides unknown, because they may have moved for other reasons than a turn."""
        for side in sides:
            self.known_hz.pop(side, None)

    def _is_in_doubt(self, side: Side) -> bool:
        return side == "uplink" and self._uplink_in_doubt
