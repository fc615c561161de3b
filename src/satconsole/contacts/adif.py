"""Contacts as ADIF, in which logs are exchanged."""

import re
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime

from satconsole.catalog.records import Loaded, quoted_part
from satconsole.common.errors import InputError
from satconsole.common.text import parse_number, plain, to_ascii
from satconsole.common.times import local
from satconsole.common.version import __version__
from satconsole.contacts.adif_encoding import decode_log
from satconsole.contacts.adif_text import Record, read_records, write_fields
from satconsole.contacts.bands import band_name
from satconsole.contacts.contact import Contact, spelled
from satconsole.orbits.coordinates import is_locator

_ADIF_VERSION = "3.1.4"
_MOST_PROBLEMS_QUOTED = 3
_HIGHEST_MHZ = 1e7
_MOMENT = re.compile(r"(\d{4})(\d\d)(\d\d) (\d\d)(\d\d)(\d\d)?")
_MARKS_IN_A_MOMENT = str.maketrans("", "", "-/.:")


def read_adif(content: bytes, source: str, encoding: str | None = None) -> Loaded[Contact]:
    """Read a log as it was saved. Its line ends are left alone, since lengths count them."""
    text, note = decode_log(content, source, encoding)
    loaded: Loaded[Contact] = Loaded(source, note=note)
    for line_number, record, has_end in read_records(text, encoding or "utf-8"):
        try:
            if not has_end and "CALL" in record:
                raise ValueError("it has no <EOR>, so it may be cut off; add one if it is whole")
            if has_end:
                loaded.records.append(_contact(record))
        except ValueError as error:
            loaded.reject(line_number, error)
    if not loaded.records:
        lines = [f"{source} holds no usable contact. Export the log as ADIF (.adi), not as ADX."]
        raise InputError("\n".join(lines + loaded.problems[:_MOST_PROBLEMS_QUOTED]))
    return loaded


def _contact(record: Record) -> Contact:
    """Take the known fields out of the record. The rest are kept as they are."""

    def take(name: str) -> str:
        return plain(record.pop(name, ""))

    call = take("CALL").upper().replace("Ø", "0")
    if not call:
        raise ValueError("it has no CALL")
    satellite = take("SAT_NAME").upper()
    mode = take("MODE").upper()
    submode = take("SUBMODE").upper()
    if mode in ("USB", "LSB"):
        submode = mode
        mode = "SSB"
    uplink_hz = _take_frequency_hz(record, "FREQ")
    downlink_hz = _take_frequency_hz(record, "FREQ_RX")
    return Contact(
        time_s=_time_s(take("QSO_DATE"), take("TIME_ON") or record.get("TIME_OFF", "")),
        call=call,
        grid=take("VUCC_GRIDS").upper().replace(" ", "") or spelled(take("GRIDSQUARE")),
        rst_sent=take("RST_SENT"),
        rst_received=take("RST_RCVD"),
        satellite=satellite,
        propagation=take("PROP_MODE").upper() or ("SAT" if satellite else ""),
        satellite_mode=take("SAT_MODE").upper(),
        mode=mode,
        submode=submode,
        uplink_hz=uplink_hz,
        downlink_hz=downlink_hz,
        uplink_band=take("BAND").lower() or band_name(uplink_hz),
        downlink_band=take("BAND_RX").lower() or band_name(downlink_hz),
        my_call=take("STATION_CALLSIGN").upper(),
        my_grid=spelled(take("MY_GRIDSQUARE")),
        other_fields={name: value for name, value in record.items() if value},
    )


def _time_s(date: str, time: str) -> float:
    parts = _MOMENT.fullmatch(f"{date} {time}".translate(_MARKS_IN_A_MOMENT))
    try:
        if parts is None:
            raise ValueError
        year, month, day, hour, minute, second = map(int, parts.groups("0"))
        return datetime(year, month, day, hour, minute, second, tzinfo=UTC).timestamp()
    except ValueError:
        raise ValueError(
            f"QSO_DATE '{quoted_part(date)}' and TIME_ON '{quoted_part(time)}' "
            "are not like 20260427 and 183000"
        ) from None


def _take_frequency_hz(record: Record, name: str) -> int | None:
    """One that makes no sense stays in the record, as it was written."""
    try:
        megahertz = parse_number(record.get(name, ""))
    except ValueError:
        return None
    if not 0 < megahertz < _HIGHEST_MHZ:
        return None
    del record[name]
    return round(megahertz * 1e6)


def adif_lines(contacts: Iterable[Contact], only_ascii: bool) -> Iterator[str]:
    header = {"ADIF_VER": _ADIF_VERSION, "PROGRAMID": "satconsole", "PROGRAMVERSION": __version__}
    yield "Contacts logged with satconsole"
    yield f"{write_fields(header)} <EOH>"
    for contact in contacts:
        yield adif_record(contact, only_ascii)


def adif_record(contact: Contact, only_ascii: bool = False) -> str:
    date, time = local(contact.time_s, layout="%Y%m%d %H%M%S").split()
    is_on_a_line = "," in contact.grid and all(map(is_locator, contact.grid.split(",")))
    own = {
        "CALL": contact.call,
        "QSO_DATE": date,
        "TIME_ON": time,
        "MODE": contact.mode,
        "SUBMODE": contact.submode,
        "BAND": contact.uplink_band,
        "BAND_RX": contact.downlink_band,
        "FREQ": _megahertz(contact.uplink_hz),
        "FREQ_RX": _megahertz(contact.downlink_hz),
        "PROP_MODE": contact.propagation,
        "SAT_NAME": contact.satellite,
        "SAT_MODE": contact.satellite_mode,
        "VUCC_GRIDS" if is_on_a_line else "GRIDSQUARE": contact.grid,
        "RST_SENT": contact.rst_sent,
        "RST_RCVD": contact.rst_received,
        "STATION_CALLSIGN": contact.my_call,
        "MY_GRIDSQUARE": contact.my_grid,
    }
    fields = {name: value for name, value in own.items() if value}
    for name, value in contact.other_fields.items():
        fields.setdefault(name, _harmless(value))
    if only_ascii:
        fields = {name: to_ascii(value) for name, value in fields.items()}
    return f"{write_fields(fields)} <EOR>"


def _harmless(value: str) -> str:
    """Return an imported value without what could steer a terminal, but with its line breaks."""
    if value.isprintable():
        return value
    return "\r\n".join(plain(line) for line in value.splitlines())


def _megahertz(frequency_hz: int | None) -> str:
    if frequency_hz is None:
        return ""
    return f"{frequency_hz / 1e6:.6f}"
