"""Everything a key can do, declared once for the keys, the footer, the help and the palette."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, NamedTuple

from textual import events
from textual.keys import Keys

from satconsole.common.errors import InputError, suggest
from satconsole.tui.view import View

if TYPE_CHECKING:
    from satconsole.tui.app import Console

Run = Callable[["Console"], object]
STOP_ANYWHERE = "ctrl+x"  # also while typing, and it cannot be remapped away
_SHOWN_AS = {
    "up": "↑",
    "down": "↓",
    "left": "←",
    "right": "→",
    "pageup": "PgUp",
    "pagedown": "PgDn",
}


class Action(NamedTuple):
    id: str
    keys: tuple[str, ...]
    description: str
    section: str
    views: tuple[View, ...]  # where its keys work; empty for everywhere
    run: Run


ACTIONS: dict[str, Action] = {}


def section(name: str) -> Callable[..., Callable[[Run], Run]]:
    """Gives a decorator that declares the actions of one section of the help."""

    def action(
        action_id: str, keys: str, description: str, views: str = ""
    ) -> Callable[[Run], Run]:
        def declare(run: Run) -> Run:
            ACTIONS[action_id] = Action(
                action_id,
                tuple(keys.split()),
                description,
                name,
                tuple(map(View, views.split())),
                run,
            )
            return run

        return declare

    return action


def key_name(event: events.Key) -> str:
    return (
        event.character
        if event.is_printable and event.character and event.character != " "
        else event.key
    )


def shown(key: str) -> str:
    modifiers, _, last = key.rpartition("+") if len(key) > 1 else ("", "", key)
    last = _SHOWN_AS.get(last, last.capitalize() if modifiers or len(last) > 1 else last)
    return f"{modifiers.title()}+{last}" if modifiers else last


class Keymap:
    def __init__(self, remapped: Mapping[str, str | tuple[str, ...]], source: str) -> None:
        chosen: dict[str, tuple[str, ...]] = {}
        names = [key.value for key in Keys]
        for action_id, keys in remapped.items():
            if action_id not in ACTIONS:
                raise InputError(
                    f"{source}: unknown key '{action_id}' in [console.keys]. {suggest(action_id, ACTIONS)}"
                )
            chosen[action_id] = tuple(
                key if len(key) == 1 else key.lower()
                for key in ((keys,) if isinstance(keys, str) else keys)
            )
            for key in chosen[action_id]:
                if len(key) != 1 and key not in names:
                    raise InputError(
                        f"{source}: console.keys.{action_id}: '{key}' is not a key. {suggest(key, names)}"
                    )
        taken = [key for keys in chosen.values() for key in keys] + [STOP_ANYWHERE] * (
            STOP_ANYWHERE not in chosen.get("stop", ())
        )
        if twice := next((key for key in taken if taken.count(key) > 1), None):
            raise InputError(
                f"{source}: in [console.keys], '{twice}' has two meanings. Give each action its own key."
            )
        self.keys = {
            each.id: chosen.get(each.id, tuple(key for key in each.keys if key not in taken))
            for each in ACTIONS.values()
        }
        self.keys["stop"] = tuple(dict.fromkeys([*self.keys["stop"], STOP_ANYWHERE]))

    def action_for(self, key: str, view: View) -> Action | None:
        """One meant for this view wins over one meant for all."""
        bound = [
            each
            for each in ACTIONS.values()
            if key in self.keys[each.id] and (not each.views or view in each.views)
        ]
        return max(bound, key=lambda each: bool(each.views), default=None)

    def label(self, action_id: str) -> str:
        """A letter that works in either case is shown as on the keyboard."""
        keys = self.keys[action_id]
        return (
            ""
            if not keys
            else keys[0].upper()
            if keys[0].swapcase() in keys[1:]
            else shown(keys[0])
        )

    def all_labels(self, action_id: str) -> str:
        keys = self.keys[action_id]
        return " ".join(
            shown(key)
            for key in keys
            if not (len(key) == 1 and key.islower() and key.upper() in keys)
        )
