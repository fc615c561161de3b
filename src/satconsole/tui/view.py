"""The views of the console."""

import enum


class View(enum.StrEnum):
    """They are in the order of the tabs. The values are shown, and are part of action names."""

    TRACK = "track"
    MAP = "map"
    SKY = "sky"
    SATELLITES = "satellites"
    PASSES = "passes"
    SCHEDULE = "schedule"
    STATION = "station"
    HISTORY = "history"
