"""The user's named groups of satellites. Favourites are one of them."""

import msgspec

from satconsole.common.documents import Versioned

GROUPS_FILE = "groups.json"
FAVOURITES = "Favourites"


class Groups(Versioned, kw_only=True):
    groups: dict[str, list[int]] = msgspec.field(default_factory=dict)

    def put(self, name: str, norad: int, is_member: bool) -> None:
        """Add the satellite to the group, or take it out. A group lasts while it has a member."""
        old_members = self.groups.pop(name, [])
        members = [each for each in old_members if each != norad]
        if is_member:
            members.append(norad)
        if members:
            self.groups[name] = members
