"""Turns where the antenna really points into settings.

    mount angle = true angle + offset
    number on the wire = mount azimuth + wire_offset_deg

The limits and `park_deg` are mount angles. An offset therefore leaves them where they physically
are. A change of `wire_offset_deg` renames every mount azimuth, so they are renamed with it.
"""

from satconsole.devices.settings import RotatorSettings
from satconsole.orbits.earth import wrap_deg
from satconsole.pointing.course import Position
from satconsole.pointing.mount import turns_within
from satconsole.setup.exercise.interview import Interview
from satconsole.setup.exercise.proposal import RotatorChanges
from satconsole.setup.exercise.room import ZENITH_DEG
from satconsole.setup.exercise.sighting import compass_point, parse_bearing, parse_elevation

_HALF_TURN_DEG = 180
_ABOUT_HALF_A_TURN_DEG = 135.0
_MOST_ELEVATION_OFFSET_DEG = 30.0  # that a config may hold
_UNCONFIRMED = "Nobody has confirmed where the antenna points."


def wire_offset_deg(settings: RotatorSettings) -> int:
    """Return that of the azimuth's controller."""
    return (settings.azimuth or settings).wire_offset_deg


async def align_azimuth(
    interview: Interview, settings: RotatorSettings, position: Position, doubt_deg: float
) -> RotatorChanges:
    """`doubt_deg` is how far from `position` the mount may be."""
    check = "azimuth alignment"
    believed_deg = settings.boresight(position).azimuth_deg
    interview.tell(
        f"The antenna should now point at {round(believed_deg) % 360}° "
        f"({compass_point(believed_deg)}), counted from true north, not magnetic."
    )
    question = "Where does it really point? [compass point or degrees, Enter skips]"
    seen = await interview.ask(question, parse_bearing)
    if seen is None:
        interview.note(check, "warning", _UNCONFIRMED)
        return {}
    error_deg = wrap_deg(believed_deg - seen.angle_deg)
    slack_deg = doubt_deg + seen.slack_deg
    if abs(error_deg) <= slack_deg:
        interview.note(check, "ok", f"It points at {seen}, as it should.")
        return {}
    if abs(error_deg) >= _HALF_TURN_DEG - slack_deg:
        error_deg = _HALF_TURN_DEG  # the rest is within what the answer can tell
    message = f"It points at {seen}, which is {abs(error_deg):.0f}° off."
    offset_deg = wrap_deg(settings.azimuth_offset_deg + error_deg)
    changes: RotatorChanges = {}
    if abs(offset_deg) >= _ABOUT_HALF_A_TURN_DEG:
        changes = await _half_turn(interview, settings)
        if not changes:
            interview.note(check, "warning", f"{message} Find the stop, and try again.")
            return {}
        message += " The controller's north is the true south."
        offset_deg = wrap_deg(offset_deg - _HALF_TURN_DEG)
    if seen.slack_deg:
        message += " A compass point is rough: an answer in degrees would set it finely."
    interview.note(check, "warning", message)
    if round(offset_deg, 1) != settings.azimuth_offset_deg:
        changes["azimuth_offset_deg"] = round(offset_deg, 1)
    return changes


async def align_elevation(
    interview: Interview, settings: RotatorSettings, position: Position, doubt_deg: float
) -> RotatorChanges:
    check = "elevation alignment"
    believed_deg = settings.boresight(position).elevation_deg
    interview.tell(f"The antenna should now point {round(believed_deg)}° above the horizon.")
    question = "How high does it really point? [degrees, Enter skips]"
    seen = await interview.ask(question, parse_elevation)
    if seen is None:
        interview.note(check, "warning", _UNCONFIRMED)
        return {}
    error_deg = believed_deg - seen.angle_deg
    if abs(error_deg) <= doubt_deg:
        interview.note(check, "ok", f"It points at {seen}, as it should.")
        return {}
    message = f"It points at {seen}, which is {abs(error_deg):.0f}° off."
    is_flipped = position.elevation_deg - settings.elevation_offset_deg > ZENITH_DEG
    if is_flipped:  # past the zenith, a larger mount angle points lower
        error_deg = -error_deg
    offset_deg = settings.elevation_offset_deg + error_deg
    if abs(offset_deg) > _MOST_ELEVATION_OFFSET_DEG:
        remedy = "That is too much for an offset: turn the boom in its clamps."
        interview.note(check, "failed", f"{message} {remedy}")
        return {}
    interview.note(check, "warning", message)
    return {"elevation_offset_deg": round(offset_deg, 1)}


async def _half_turn(interview: Interview, settings: RotatorSettings) -> RotatorChanges:
    """Return what takes up half a turn, or nothing if it is unknown where the stop is."""
    low_deg, high_deg = settings.azimuth_range_deg
    wire_deg = wire_offset_deg(settings)
    claims_south_stop = low_deg == -_HALF_TURN_DEG and 360 <= high_deg - low_deg <= 450
    if claims_south_stop and wire_deg == 0:
        # Either the travel is right and the controller counts from its stop, or neither is so.
        has_south_stop = await interview.confirms(
            "When it is turned fully anticlockwise, does the antenna point south?"
        )
        if has_south_stop is None:
            return {}
        if has_south_stop:
            return _counting_from_the_stop(settings)
    middle_deg = (low_deg + high_deg) / 2
    # Of the two ways round, this gives the usual ranges: [-180, 180] and [0, 360].
    shift_deg = _HALF_TURN_DEG if middle_deg > 90 else -_HALF_TURN_DEG
    changes: RotatorChanges = {
        "wire_offset_deg": wire_deg + shift_deg,
        "azimuth_range_deg": [low_deg - shift_deg, high_deg - shift_deg],
    }
    if settings.park_deg:
        changes["park_deg"] = [settings.park.azimuth_deg - shift_deg, settings.park_deg[1]]
    return changes


def _counting_from_the_stop(settings: RotatorSettings) -> RotatorChanges:
    changes: RotatorChanges = {"wire_offset_deg": _HALF_TURN_DEG}
    if settings.park_deg:
        azimuth_deg, elevation_deg = settings.park_deg
        turns_deg = turns_within(azimuth_deg - _HALF_TURN_DEG, settings.azimuth_range_deg)
        changes["park_deg"] = [turns_deg[0], elevation_deg]
    return changes
