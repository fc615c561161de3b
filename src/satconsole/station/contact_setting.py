"""What the Station knows of a contact before the operator has typed anything."""

from msgspec.structs import replace

from satconsole.catalog.catalog import Catalog
from satconsole.contacts.bands import band_name, satellite_mode
from satconsole.contacts.contact import MODES, Contact
from satconsole.contacts.lotw import lotw_name
from satconsole.orbits.sun_moon import MOON
from satconsole.station.status import TuningStatus
from satconsole.tuning.transponder import Transponder


def contact_setting(
    station: Contact, norad: int, tuning: TuningStatus | None, catalog: Catalog
) -> Contact:
    """Return `station`, which holds our own details, with the satellite and the frequencies."""
    setting = replace(station, norad=norad)
    if norad == MOON.norad:
        setting = replace(setting, propagation="EME")
    else:
        name = lotw_name(norad, catalog.usual_name(norad))
        setting = replace(setting, propagation="SAT", satellite=name)
    if tuning is None:
        return setting
    uplink_hz = _whole_hz(tuning.corrected_uplink_hz)
    downlink_hz = _whole_hz(tuning.corrected_downlink_hz)
    mode, submode = _adif_mode(tuning.transponder)
    return replace(
        setting,
        satellite_mode=satellite_mode(uplink_hz, downlink_hz) if setting.satellite else "",
        mode=mode,
        submode=submode,
        uplink_hz=uplink_hz,
        downlink_hz=downlink_hz,
        uplink_band=band_name(uplink_hz),
        downlink_band=band_name(downlink_hz),
    )


def _whole_hz(frequency_hz: float | None) -> int | None:
    return None if frequency_hz is None else round(frequency_hz)


def _adif_mode(transponder: Transponder) -> tuple[str, str]:
    """A contact is logged in the mode in which we send."""
    mode = transponder.uplink_mode if transponder.uplink_hz else None
    if transponder.data and mode != "CW":
        for word in ("FT4", "FT8"):
            if word in transponder.name.upper():
                return MODES[word]
        if not transponder.linear:
            return MODES["PKT"]
        return "", ""  # it could be any of many
    if mode in ("USB", "LSB"):
        return MODES["SSB"]
    return mode or "", ""
