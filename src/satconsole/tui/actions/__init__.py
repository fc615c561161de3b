"""What the keys do. Each module lists its actions in ACTIONS, in the order of the help."""

from satconsole.tui.actions import (
    antenna,
    browsing,
    contacts,
    general,
    mapping,
    radio,
    scheduling,
    scrolling,
    timing,
)

SECTIONS = {
    "Antenna": antenna.ACTIONS,
    "General": general.ACTIONS,
    "Satellites": browsing.ACTIONS,
    "Radio": radio.ACTIONS,
    "Contacts": contacts.ACTIONS,
    "Passes and schedule": scheduling.ACTIONS,
    "Lists": scrolling.ACTIONS,
    "Map": mapping.ACTIONS,
    "Time (moves the view only)": timing.ACTIONS,
}
