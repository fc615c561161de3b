"""Where each panel goes, for a view and a window size."""

from textual.geometry import Region

from satconsole.tui.panel import Panel
from satconsole.tui.panels.footer import Footer
from satconsole.tui.panels.header import Header
from satconsole.tui.panels.message_line import MessageLine
from satconsole.tui.panels.pass_table import PassTable
from satconsole.tui.panels.polar import Polar
from satconsole.tui.panels.radio import RadioPanel
from satconsole.tui.panels.rotator import RotatorPanel
from satconsole.tui.panels.satellite_list import SatelliteList
from satconsole.tui.panels.world_map import WorldMap

Places = dict[type[Panel], Region]
PANELS = (Header, SatelliteList, WorldMap, Polar, PassTable, RadioPanel, RotatorPanel, MessageLine, Footer)


def _track(area: Region) -> Places:
    # The world is twice as wide as high and so is a cell: four columns a row, plus title and gap.
    map_rows = max(1, min((area.width - 36) // 4, area.height - max(9, area.height // 3) - 1))
    top, bottom = area.split_horizontal(map_rows + 1)
    satellites, world = top.split_vertical(max(0, area.width - 4 * map_rows - 1))
    polar, rest = bottom.split_vertical(min(2 * bottom.height + 2, area.width // 4))
    passes, devices = rest.split_vertical(rest.width // 2 - 1)
    radio, rotator = devices.split_horizontal(max(0, devices.height - (3 if devices.height < 12 else 5)))
    return {
        SatelliteList: satellites,
        WorldMap: world,
        Polar: polar,
        PassTable: passes,
        RadioPanel: radio,
        RotatorPanel: rotator,
    }


VIEWS = {"track": _track}


def arrange(view: str, width: int, height: int) -> Places:
    places: Places = {
        Header: Region(0, 0, width, 1),
        MessageLine: Region(0, height - 2, width, 1),
        Footer: Region(0, height - 1, width, 1),
    }
    places |= VIEWS[view](Region(0, 1, width, max(0, height - 3)))
    return {kind: region for kind, region in places.items() if region.width > 0 and region.height > 0}
