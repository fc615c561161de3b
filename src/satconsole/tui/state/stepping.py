"""Moving a cursor along a list."""

from collections.abc import Sequence
from typing import TypeVar

Item = TypeVar("Item")


def step_through(items: Sequence[Item], current: Item, places: int) -> Item:
    """Return the item so many places after the current one, stopping at either end."""
    place = items.index(current) + places
    last = len(items) - 1
    return items[min(max(place, 0), last)]
