"""The moving parts behind every simulated rotator controller."""

from collections.abc import Callable

from satconsole.pointing.mount import Mount, Position, turns_within


class Mast:
    def __init__(self, mount: Mount, now_s: Callable[[], float], start: Position | None = None) -> None:
        self.mount, self._now_s = mount, now_s
        self._from = self.target = start or mount.nearest(0, 0)
        self._since_s = now_s()
        self._jammed = False
        self.refused = 0  # targets beyond the stops

    @property
    def position(self) -> Position:
        elapsed_s = 0.0 if self._jammed else self._now_s() - self._since_s
        return self.mount.position_after(self._from, self.target, elapsed_s)

    @property
    def is_moving(self) -> bool:
        return self.position != self.target and not self._jammed

    def go_to(
        self, azimuth_deg: float | None = None, elevation_deg: float | None = None, takes_nearer_turn: bool = False
    ) -> bool:
        """An azimuth out of range is taken as a bearing. False if the target is beyond the stops."""
        azimuth_deg = self.target.azimuth_deg if azimuth_deg is None else azimuth_deg
        elevation_deg = self.target.elevation_deg if elevation_deg is None else elevation_deg
        choices = turns_within(azimuth_deg, self.mount.azimuth_range_deg)
        low_deg, high_deg = self.mount.elevation_range_deg
        if not choices or not low_deg <= elevation_deg <= high_deg:
            self.refused += 1
            return False
        near_deg = self.position.azimuth_deg if takes_nearer_turn else azimuth_deg
        self._head_for(Position(min(choices, key=lambda choice: abs(choice - near_deg)), elevation_deg))
        return True

    def stop(self, azimuth: bool = True, elevation: bool = True) -> None:
        here = self.position
        self._head_for(Position((here if azimuth else self.target)[0], (here if elevation else self.target)[1]))

    def jam(self, jammed: bool = True) -> None:
        self._head_for(self.target)
        self._jammed = jammed

    def _head_for(self, target: Position) -> None:
        self._from, self._since_s, self.target = self.position, self._now_s(), target
