"""Which of a satellite's element sets are kept, when it has several."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from msgspec.structs import replace

from satconsole.orbits.elements import Elements

_SEGMENT_LABEL = re.compile(r"\s*\[Segment \d+\]$", re.IGNORECASE)


def by_number(element_sets: Iterable[Elements]) -> dict[int, list[Elements]]:
    """Return each satellite's sets in order of epoch. The later one given wins a tie."""
    grouped: dict[int, list[Elements]] = {}
    for elements in element_sets:
        grouped.setdefault(elements.norad, []).append(elements)
    for norad, own_sets in grouped.items():
        if len(own_sets) > 1:
            grouped[norad] = _in_order(own_sets)
    return grouped


def _in_order(own_sets: list[Elements]) -> list[Elements]:
    """Return one set for each epoch, all under the latest name."""
    by_epoch = sorted(own_sets, key=lambda each: each.epoch_s)
    name = _latest_name(by_epoch)
    distinct = {each.epoch_s: each for each in by_epoch}
    return [replace(each, name=name) for each in distinct.values()]


def _latest_name(by_epoch: Sequence[Elements]) -> str:
    number = str(by_epoch[0].norad)  # what a set that came without a name is called
    for elements in reversed(by_epoch):
        name = _SEGMENT_LABEL.sub("", elements.name)
        if name not in ("", number):
            return name
    return number


class Renewal(NamedTuple):
    element_sets: list[Elements]  # of the satellites that were delivered, in their order
    forecasts: set[int]


def renew(
    old: Iterable[Elements], delivered: Iterable[Elements], forecasts: set[int], now_s: float
) -> Renewal:
    """Return what to keep when a source delivers elements again.

    Its latest word counts, except that a mirror serving yesterday's file must not take us back a
    day. A forecast, which was dated ahead when it came, is no sign of that. `forecasts` are the
    satellites whose last set is one.
    """
    old_table = by_number(old)
    renewal = Renewal([], set(forecasts))
    for norad, new_sets in by_number(delivered).items():
        old_sets = old_table.get(norad)
        new_epoch_s = new_sets[-1].epoch_s
        if old_sets:
            old_epoch_s = old_sets[-1].epoch_s
            was_forecast = norad in forecasts or old_epoch_s > now_s
            if new_epoch_s < old_epoch_s and not was_forecast:
                renewal.element_sets.extend(old_sets)
                continue
            if new_epoch_s != old_epoch_s:
                renewal.forecasts.discard(norad)
            new_sets = _named_like(new_sets, old_sets[-1])
        if new_epoch_s > now_s:
            renewal.forecasts.add(norad)
        renewal.element_sets.extend(new_sets)
    return renewal


def _named_like(own_sets: list[Elements], older: Elements) -> list[Elements]:
    """Give sets that came without a name that of an older one."""
    if own_sets[-1].name != str(older.norad):
        return own_sets
    return [replace(each, name=older.name) for each in own_sets]
