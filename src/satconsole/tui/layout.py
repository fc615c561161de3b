"""Where each panel goes, for a view and a window size.

A cell is twice as high as it is wide, so a round dial takes two columns for each row, and the
world takes four. A panel that is left with no area is not shown.
"""

from collections.abc import Callable

from textual.geometry import Region

from satconsole.tui.panel import Panel
from satconsole.tui.panels.contact_entry import ContactEntry
from satconsole.tui.panels.details import SatelliteDetails
from satconsole.tui.panels.event_log import EventLog
from satconsole.tui.panels.footer import Footer
from satconsole.tui.panels.header import HeaderLine
from satconsole.tui.panels.history import HistoryDetails, HistoryList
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
    HeaderLine,
    Tabs,
    SatelliteList,
    SatelliteDetails,
    WorldMap,
    Polar,
    PassTable,
    PassDetails,
    Timeline,
    SchedulePanel,
    RadioPanel,
    RotatorPanel,
    EventLog,
    HistoryList,
    HistoryDetails,
    ContactEntry,  # after those that it covers
    MessageLine,
    Footer,
)
# What the scrolling keys move. In other views that is the event log.
SIDE_LISTS: dict[View, type[Panel]] = {
    View.SATELLITES: SatelliteDetails,
    View.SCHEDULE: SchedulePanel,
}

_DIAL_COLUMNS_A_ROW = 2
_MAP_COLUMNS_A_ROW = 4
_HEIGHT_FOR_TABS = 30
_RADIO_ROWS = 9
_ROTATOR_ROWS = 5
_SHORT_ROTATOR_ROWS = 3
_HEIGHT_FOR_THE_WHOLE_ROTATOR = 12  # under the radio
_FEWEST_LOG_ROWS = 3
_FEWEST_LIST_COLUMNS = 35
_FEWEST_ROWS_UNDER_THE_MAP = 9
_FEWEST_SCHEDULE_ROWS = 6
_MOST_DETAILS_COLUMNS = 62
_FEWEST_PASS_COLUMNS = 40
_MOST_PASS_COLUMNS = 76
_TRACK_DIAL_MARGIN = 2  # columns beside the dial, for its labels
_SKY_DIAL_MARGIN = 12
_STATION_DIAL_MARGIN = 6
_CRAMPED_STATION_ROWS = 24
_SPARE_STATION_ROWS = 2


def arrange(view: View, width: int, height: int) -> Places:
    tab_rows = 1 if height >= _HEIGHT_FOR_TABS else 0
    header, rest = _rows(Region(0, 0, width, height), 1)
    tabs, rest = _rows(rest, tab_rows)
    body, rest = _rows(rest, rest.height - 2)
    message, footer = _rows(rest, 1)
    places: Places = {HeaderLine: header, Tabs: tabs, MessageLine: message, Footer: footer}
    places |= _VIEWS[view](body)
    # It lies over the last row: making room would move, and so resend, the whole screen.
    _, places[ContactEntry] = _rows(body, body.height - 1)
    return {kind: region for kind, region in places.items() if region.area}


def _rows(area: Region, first: int) -> tuple[Region, Region]:
    """Return the first so many rows of an area, or as many as it has, and the rest."""
    return area.split_horizontal(min(max(first, 0), area.height))


def _columns(area: Region, first: int) -> tuple[Region, Region]:
    """Return the first so many columns of an area, or as many as it has, and the rest."""
    return area.split_vertical(min(max(first, 0), area.width))


def _dial_columns(area: Region, margin: int) -> int:
    return _DIAL_COLUMNS_A_ROW * area.height + margin


def _track(area: Region) -> Places:
    # Besides the world itself, the map's panel has a row of title and a column of gap.
    rows_under = max(_FEWEST_ROWS_UNDER_THE_MAP, area.height // 3)
    rows_by_height = area.height - rows_under - 1
    rows_by_width = (area.width - _FEWEST_LIST_COLUMNS - 1) // _MAP_COLUMNS_A_ROW
    map_rows = min(rows_by_width, rows_by_height)
    top, bottom = _rows(area, map_rows + 1)
    satellites, world = _columns(top, area.width - _MAP_COLUMNS_A_ROW * map_rows - 1)

    polar_columns = min(_dial_columns(bottom, _TRACK_DIAL_MARGIN), area.width // 4)
    polar, rest = _columns(bottom, polar_columns)
    passes, devices = _columns(rest, rest.width // 2 - 1)
    places: Places = {SatelliteList: satellites, WorldMap: world, Polar: polar, PassTable: passes}
    return places | _devices(devices)


def _devices(area: Region) -> Places:
    """Stack the radio and the rotator, and the event log if there is room under them."""
    rotator_rows = _ROTATOR_ROWS
    if area.height < _HEIGHT_FOR_THE_WHOLE_ROTATOR:
        rotator_rows = _SHORT_ROTATOR_ROWS
    radio, rest = _rows(area, min(_RADIO_ROWS, area.height - rotator_rows))
    if rest.height < _ROTATOR_ROWS + _FEWEST_LOG_ROWS:
        return {RadioPanel: radio, RotatorPanel: rest}
    rotator, log = _rows(rest, _ROTATOR_ROWS)
    return {RadioPanel: radio, RotatorPanel: rotator, EventLog: log}


def _map(area: Region) -> Places:
    return {WorldMap: area}


def _sky(area: Region) -> Places:
    polar_columns = min(_dial_columns(area, _SKY_DIAL_MARGIN), area.width - _FEWEST_LIST_COLUMNS)
    polar, right = _columns(area, polar_columns)
    rotator, rest = _rows(right, _ROTATOR_ROWS)
    satellites, passes = _rows(rest, _percent(60, rest.height))
    return {Polar: polar, RotatorPanel: rotator, SatelliteList: satellites, PassTable: passes}


def _satellites(area: Region) -> Places:
    details_columns = min(_percent(55, area.width), _MOST_DETAILS_COLUMNS)
    satellites, details = _columns(area, area.width - details_columns)
    return {SatelliteList: satellites, SatelliteDetails: details}


def _passes(area: Region) -> Places:
    left_columns = min(max(_percent(45, area.width), _FEWEST_PASS_COLUMNS), _MOST_PASS_COLUMNS)
    left, details = _columns(area, left_columns)
    table, polar = _rows(left, _percent(45, left.height))
    return {PassTable: table, Polar: polar, PassDetails: details}


def _schedule(area: Region) -> Places:
    schedule_rows = max(_FEWEST_SCHEDULE_ROWS, area.height // 3)
    timeline, schedule = _rows(area, area.height - schedule_rows)
    return {Timeline: timeline, SchedulePanel: schedule}


def _station(area: Region) -> Places:
    top_rows = _RADIO_ROWS + _ROTATOR_ROWS
    if area.height > _CRAMPED_STATION_ROWS:
        top_rows += _SPARE_STATION_ROWS
    top, log = _rows(area, top_rows)
    polar_columns = min(_dial_columns(top, _STATION_DIAL_MARGIN), area.width // 4)
    devices, polar = _columns(top, area.width - polar_columns)
    radio, rotator = _rows(devices, _RADIO_ROWS)
    return {RadioPanel: radio, RotatorPanel: rotator, Polar: polar, EventLog: log}


def _history(area: Region) -> Places:
    passes, details = _rows(area, _percent(35, area.height))
    return {HistoryList: passes, HistoryDetails: details}


def _percent(share: int, cells: int) -> int:
    return cells * share // 100


_VIEWS: dict[View, Callable[[Region], Places]] = {
    View.TRACK: _track,
    View.MAP: _map,
    View.SKY: _sky,
    View.SATELLITES: _satellites,
    View.PASSES: _passes,
    View.SCHEDULE: _schedule,
    View.STATION: _station,
    View.HISTORY: _history,
}
