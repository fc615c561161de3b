"""Where each panel goes, for a view and a window size."""

from collections.abc import Callable

from textual.geometry import Region

from satconsole.tui.panel import Panel
from satconsole.tui.panels.details import SatelliteDetails
from satconsole.tui.panels.event_log import EventLog
from satconsole.tui.panels.footer import Footer
from satconsole.tui.panels.header import HeaderLine
from satconsole.tui.panels.message_line import MessageLine
from satconsole.tui.panels.pass_details import PassDetails
from satconsole.tui.panels.pass_table import PassTable
from satconsole.tui.panels.polar import Polar
from satconsole.tui.panels.radio import RadioPanel
from satconsole.tui.panels.rotator import RotatorPanel
from satconsole.tui.panels.satellite_list import SatelliteList
from satconsole.tui.panels.schedule import SchedulePanel
from satconsole.tui.panels.tabs import Tabs
from satconsole.tui.panels.timeline import Timeline
from satconsole.tui.panels.world_map import WorldMap
from satconsole.tui.view import View

Places = dict[type[Panel], Region]
PANELS = (
    HeaderLine, Tabs, SatelliteList, SatelliteDetails, WorldMap, Polar, PassTable, PassDetails, Timeline, SchedulePanel,
    RadioPanel, RotatorPanel, EventLog, MessageLine, Footer,
)  # fmt: skip
_RADIO_ROWS, _ROTATOR_ROWS = 9, 5


def _rows(area: Region, first: int) -> tuple[Region, Region]:
    return area.split_horizontal(min(max(first, 0), area.height))


def _columns(area: Region, first: int) -> tuple[Region, Region]:
    return area.split_vertical(min(max(first, 0), area.width))


def _track(area: Region) -> Places:
    # The world is twice as wide as high and a cell is half: four columns a row, plus title and gap.
    map_rows = min((area.width - 36) // 4, area.height - max(9, area.height // 3) - 1)
    top, bottom = _rows(area, map_rows + 1)
    satellites, world = _columns(top, area.width - 4 * map_rows - 1)
    polar, rest = _columns(bottom, min(2 * bottom.height + 2, area.width // 4))
    passes, devices = _columns(rest, rest.width // 2 - 1)
    radio, rest = _rows(
        devices, min(_RADIO_ROWS, devices.height - (3 if devices.height < 12 else _ROTATOR_ROWS))
    )
    rotator, log = _rows(rest, _ROTATOR_ROWS if rest.height > _ROTATOR_ROWS + 2 else rest.height)
    return {
        SatelliteList: satellites,
        WorldMap: world,
        Polar: polar,
        PassTable: passes,
        RadioPanel: radio,
        RotatorPanel: rotator,
        EventLog: log,
    }


def _sky(area: Region) -> Places:
    polar, side = _columns(area, min(2 * area.height + 12, area.width - 35))
    rotator, rest = _rows(side, _ROTATOR_ROWS)
    satellites, passes = _rows(rest, rest.height * 3 // 5)
    return {Polar: polar, RotatorPanel: rotator, SatelliteList: satellites, PassTable: passes}


def _satellites(area: Region) -> Places:
    satellites, details = _columns(area, area.width - min(62, area.width * 11 // 20))
    return {SatelliteList: satellites, SatelliteDetails: details}


def _passes(area: Region) -> Places:
    left, details = _columns(area, max(40, min(76, area.width * 9 // 20)))
    table, polar = _rows(left, left.height * 9 // 20)
    return {PassTable: table, Polar: polar, PassDetails: details}


def _schedule(area: Region) -> Places:
    timeline, schedule = _rows(area, area.height - max(6, area.height // 3))
    return {Timeline: timeline, SchedulePanel: schedule}


def _station(area: Region) -> Places:
    top, log = _rows(area, _RADIO_ROWS + _ROTATOR_ROWS + 2 * (area.height > 24))
    devices, polar = _columns(top, area.width - min(2 * top.height + 6, area.width // 4))
    radio, rotator = _rows(devices, _RADIO_ROWS)
    return {RadioPanel: radio, RotatorPanel: rotator, Polar: polar, EventLog: log}


_VIEWS: dict[View, Callable[[Region], Places]] = {
    View.TRACK: _track,
    View.MAP: lambda area: {WorldMap: area},
    View.SKY: _sky,
    View.SATELLITES: _satellites,
    View.PASSES: _passes,
    View.SCHEDULE: _schedule,
    View.STATION: _station,
}


def arrange(view: View, width: int, height: int) -> Places:
    header, rest = _rows(Region(0, 0, width, height), 1)
    tabs, rest = _rows(rest, int(height >= 30))
    body, rest = _rows(rest, rest.height - 2)
    message, footer = _rows(rest, 1)
    places: Places = {HeaderLine: header, Tabs: tabs, MessageLine: message, Footer: footer}
    return {kind: region for kind, region in (places | _VIEWS[view](body)).items() if region.area}
