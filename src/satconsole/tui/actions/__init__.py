"""What the keys do. Importing these modules declares their actions, in the order of the help."""

from satconsole.tui.actions import antenna, browsing, general, mapping, radio, scheduling, timing

__all__ = ["antenna", "browsing", "general", "mapping", "radio", "scheduling", "timing"]
