"""The user's named groups of satellites. Favourites are one of them."""

import msgspec

from satconsole.common.documents import Versioned
from satconsole.common.errors import InputError
from satconsole.common.text import plain

GROUPS_FILE = "groups.json"
FAVOURITES = "Favourites"


class Groups(Versioned, kw_only=True):
    groups: dict[str, list[int]] = msgspec.field(default_factory=dict)

    def members(self, query: str) -> list[int]:
        """Return the members of the group of this name, in any case. Favourites always exist."""
        names = sorted({FAVOURITES, *self.groups})
        # Two names may differ only in case, and then the one typed exactly is meant.
        matches = [name for name in self.groups if name == query]
        matches += [name for name in [*self.groups, FAVOURITES] if _key(name) == _key(query)]
        if not matches:
            listed = ", ".join(f"'{plain(name)}'" for name in names)
            raise InputError(
                f"No group is called '{plain(query)}'. "
                f"Choose from {listed}, or make one with Shift+G in the console."
            )
        return self.groups.get(matches[0], [])

    def put(self, name: str, norad: int, is_member: bool) -> None:
        """Add the satellite to the group, or take it out. A group lasts while it has a member."""
        old_members = self.groups.pop(name, [])
        members = [each for each in old_members if each != norad]
        if is_member:
            members.append(norad)
        if members:
            self.groups[name] = members


def _key(name: str) -> str:
    return plain(name).casefold()
