"""Passes as an iCalendar file."""

from collections.abc import Iterable
from datetime import UTC, datetime

import icalendar

from satconsole.common.export import Fields
from satconsole.common.version import __version__
from satconsole.orbits.site import Site


def calendar_text(passes: Iterable[Fields], site: Site, start_s: float, end_s: float) -> str:
    """A pass with no rise or set runs from or to the edge of the window."""

    def moment(time_s: float) -> datetime:
        return datetime.fromtimestamp(round(time_s), UTC)

    calendar = icalendar.Calendar()
    calendar.add("prodid", f"-//satconsole//{__version__}//EN")
    calendar.add("version", "2.0")
    for each in passes:
        ends = (
            (word, each[key])
            for word, key in (("Rises", "aos_azimuth_deg"), ("Sets", "los_azimuth_deg"))
        )
        event = icalendar.Event()
        # Coarse on purpose: a later export of the same pass should replace the entry, not double it.
        identity = (
            each["norad"],
            site.locator,
            round(each["tca_s"] / 600),
            round((each["aos_azimuth_deg"] or 0) / 5),
        )
        event.add("uid", "{}-{}-{}-{}@satconsole".format(*identity))
        event.add("dtstamp", moment(start_s))
        event.add("dtstart", moment(each["aos_s"] or start_s))
        event.add("dtend", moment(each["los_s"] or end_s))
        event.add("summary", f"{each['name']}, peak {each['max_elevation_deg']:.0f}°")
        event.add(
            "description",
            " ".join(
                f"{word} at azimuth {angle:.0f}°." for word, angle in ends if angle is not None
            ),
        )
        event.add("location", str(site))
        calendar.add_component(event)
    return str(calendar.to_ical(), "utf-8")
