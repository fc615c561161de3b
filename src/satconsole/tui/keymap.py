"""Which key runs which action, once the user's remapping is applied, and how keys are written."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from textual import events
from textual.keys import Keys

from satconsole.common.errors import InputError, suggest
from satconsole.tui.controls import Action
from satconsole.tui.view import View

STOP_ANYWHERE = "ctrl+x"  # also while typing, and it cannot be remapped away
_SHOWN_AS = {
    "up": "↑",
    "down": "↓",
    "left": "←",
    "right": "→",
    "pageup": "PgUp",
    "pagedown": "PgDn",
}

Remapping = Mapping[str, str | tuple[str, ...]]


class HelpRow(NamedTuple):
    keys: str
    description: str
    action: Action


class Keymap:
    def __init__(
        self, sections: Mapping[str, Sequence[Action]], remapped: Remapping, source: str
    ) -> None:
        """`sections` holds every action under its heading. `source` names the config in errors."""
        self._sections = sections
        self.actions: dict[str, Action] = {}
        for actions in sections.values():
            for action in actions:
                self.actions[action.id] = action

        chosen = _chosen_keys(remapped, list(self.actions), source)
        taken = _taken_keys(chosen, source)
        self.keys: dict[str, tuple[str, ...]] = {}
        for action in self.actions.values():
            defaults_left = tuple(key for key in action.keys.split() if key not in taken)
            self.keys[action.id] = chosen.get(action.id, defaults_left)
        if STOP_ANYWHERE not in self.keys["stop"]:
            self.keys["stop"] += (STOP_ANYWHERE,)

    def action_for(self, key: str, view: View) -> Action | None:
        """Return the action of a key. One meant for this view wins over one meant for all."""
        bound = [action for action in self.actions.values() if key in self.keys[action.id]]
        for action in bound:
            if view in action.views:
                return action
        for action in bound:
            if not action.views:
                return action
        return None

    def label(self, action_id: str) -> str:
        """Return an action's first key, or nothing if it has none."""
        return next(iter(self._labels(action_id)), "")

    def all_labels(self, action_id: str) -> str:
        return " ".join(self._labels(action_id))

    def _labels(self, action_id: str) -> list[str]:
        """A letter that works in either case is a plain capital."""
        keys = self.keys[action_id]
        labels = []
        for key in keys:
            is_letter = len(key) == 1 and key.isalpha()
            if is_letter and key.swapcase() in keys:
                labels.append(key.upper())
            elif is_letter and key.isupper():
                labels.append(f"Shift+{key}")
            else:
                labels.append(_shown(key))
        return list(dict.fromkeys(labels))

    def help_sections(self) -> dict[str, list[HelpRow]]:
        return {
            heading: [self._help_row(action) for action in actions]
            for heading, actions in self._sections.items()
        }

    def palette_rows(self, view: View) -> list[HelpRow]:
        """Return the actions that work in a view, in the order of the help."""
        return [self._help_row(action) for action in self.actions.values() if action.works_in(view)]

    def _help_row(self, action: Action) -> HelpRow:
        description = action.description
        if action.views:
            description += f" ({', '.join(action.views)} view)"
        return HelpRow(self.all_labels(action.id), description, action)


def key_name(event: events.Key) -> str:
    """Return a pressed key as the config names it: `?`, where Textual says `question_mark`."""
    if event.is_printable and event.character and event.character != " ":
        return event.character
    return event.key


def _shown(key: str) -> str:
    if len(key) == 1:
        return key
    parts = [_SHOWN_AS.get(part, part.capitalize()) for part in key.split("+")]
    return "+".join(parts)


def _chosen_keys(
    remapped: Remapping, action_ids: Sequence[str], source: str
) -> dict[str, tuple[str, ...]]:
    chosen = {}
    for action_id, keys in remapped.items():
        if action_id not in action_ids:
            advice = suggest(action_id, action_ids)
            raise InputError(f"{source}: unknown key '{action_id}' in [console.keys]. {advice}")
        if isinstance(keys, str):
            keys = (keys,)
        setting = f"{source}: console.keys.{action_id}"
        chosen[action_id] = tuple(_checked_key(key, setting) for key in keys)
    return chosen


def _checked_key(key: str, setting: str) -> str:
    """Return a key as Textual spells it. Case matters only in a single character."""
    if len(key) == 1:
        return key
    key = key.lower()
    names = [known.value for known in Keys]
    if key not in names:
        raise InputError(f"{setting}: '{key}' is not a key. {suggest(key, names)}")
    return key


def _taken_keys(chosen: Mapping[str, tuple[str, ...]], source: str) -> list[str]:
    """Return the keys that lose their default meaning."""
    taken: list[str] = []
    for keys in chosen.values():
        taken += keys
    if STOP_ANYWHERE not in chosen.get("stop", ()):
        taken.append(STOP_ANYWHERE)
    for key in taken:
        if taken.count(key) > 1:
            raise InputError(
                f"{source}: in [console.keys], '{key}' has two meanings. "
                "Give each action its own key."
            )
    return taken
