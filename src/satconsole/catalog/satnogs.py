"""The transmitter list of the SatNOGS database."""

import re

import msgspec

from satconsole.catalog.records import LONGEST_NAME, Loaded
from satconsole.common.errors import InputError
from satconsole.common.text import excerpt, plain
from satconsole.tuning.transponder import Transponder, from_band_edges

_SNIFFED_CHARACTERS = 10_000
# SatNOGS has no field for a tone, but descriptions often give one.
_TONE = re.compile(
    r"\b(?:CTCSS|PL|tone)\W{0,3}(?P<after_word>\d{2,3}(?:\.\d)?)"
    r"|(?P<before_word>\d{2,3}\.\d) ?Hz\W{0,3}(?:CTCSS|PL|tone)",
    re.IGNORECASE,
)
_LOWEST_TONE_HZ = 60
_HIGHEST_TONE_HZ = 260
_AMATEUR_BANDS_MHZ = (
    (144, 148),
    (430, 440),
)


class _Transmitter(msgspec.Struct):
    norad_cat_id: int | None
    downlink_low: float | None
    norad_follow_id: int | None = None
    description: str | None = None
    status: str = "active"
    downlink_high: float | None = None
    uplink_low: float | None = None
    uplink_high: float | None = None
    mode: str | None = None
    invert: bool | None = None


def is_satnogs(text: str) -> bool:
    return '"downlink_low"' in text[:_SNIFFED_CHARACTERS]


def read_satnogs(text: str, source: str) -> Loaded[tuple[int, Transponder]]:
    """Read the active transmitters. Within a satellite, what an amateur can work comes first."""
    loaded: Loaded[tuple[int, Transponder]] = Loaded(source)
    try:
        # The entries stay raw for now, so that a bad one costs only itself.
        entries = msgspec.json.decode(text, type=list[msgspec.Raw])
    except (msgspec.DecodeError, RecursionError) as error:
        raise InputError(
            f"{source} is not a SatNOGS transmitter list ({error}); it says: {excerpt(text)}."
        ) from None
    for number, entry in enumerate(entries, 1):
        try:
            transmitter = msgspec.json.decode(entry, type=_Transmitter, strict=False)
            loaded.records += _records(transmitter)
        except ValueError as error:
            loaded.problems.append(f"{source}, entry {number}: {error}")
    if not loaded.records:
        raise InputError(f"{source} holds no active transmitter. Check where it came from.")
    loaded.records.sort(key=_rank)
    return loaded


def _records(transmitter: _Transmitter) -> list[tuple[int, Transponder]]:
    """Return the transmitter under each of its satellite's numbers, if it can be heard."""
    if transmitter.status != "active" or not transmitter.downlink_low:
        return []
    name = plain(transmitter.description or "")[:LONGEST_NAME]
    transponder = from_band_edges(
        name=name,
        downlink_hz=(transmitter.downlink_low, transmitter.downlink_high),
        uplink_hz=(transmitter.uplink_low, transmitter.uplink_high),
        inverting=bool(transmitter.invert),
        modulation=transmitter.mode or "",
        tone_hz=_tone_hz(name) if transmitter.uplink_low else None,
    )
    # A new satellite has a temporary number, and is tracked under the one it follows.
    norads = {transmitter.norad_cat_id, transmitter.norad_follow_id}
    return [(norad, transponder) for norad in norads if norad]


def _tone_hz(description: str) -> float | None:
    tone = _TONE.search(description)
    if not tone:
        return None
    tone_hz = float(tone["after_word"] or tone["before_word"])
    if _LOWEST_TONE_HZ <= tone_hz <= _HIGHEST_TONE_HZ:
        return tone_hz
    return None


def _rank(record: tuple[int, Transponder]) -> tuple[bool, bool]:
    """Return a sort key that puts the amateur bands first, and within them what has an uplink."""
    _, transponder = record
    downlink_mhz = transponder.downlink_hz / 1e6
    is_amateur = any(low <= downlink_mhz <= high for low, high in _AMATEUR_BANDS_MHZ)
    return not is_amateur, transponder.uplink_hz is None
