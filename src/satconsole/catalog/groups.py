"""The user's named groups of satellites. Favourites are one of them."""

import msgspec

from satconsole.common.files import Versioned

GROUPS_FILE = "groups.json"
FAVOURITES = "Favourites"


class Groups(Versioned, kw_only=True):
    groups: dict[str, list[int]] = msgspec.field(default_factory=dict)

    def put(self, name: str, norad: int, is_member: bool) -> None:
        """A group lasts as long as it has a member."""
        members = [each for each in self.groups.pop(name, ()) if each != norad] + [
            norad
        ] * is_member
        if members:
            self.groups[name] = members
