"""The transmitter list of the SatNOGS database."""

import re

import msgspec

from satconsole.catalog.records import Loaded
from satconsole.common.errors import InputError
from satconsole.common.text import excerpt, plain
from satconsole.tuning.transponder import Transponder, from_band_edges

_TONE = re.compile(
    r"\b(?:CTCSS|PL|tone)\W{0,3}(\d{2,3}(?:\.\d)?)|(\d{2,3}\.\d) ?Hz\W{0,3}(?:CTCSS|PL|tone)",
    re.IGNORECASE,
)
_AMATEUR_BANDS_MHZ = ((144, 148), (430, 440))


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
    return '"downlink_low"' in text[:10_000]


def read_satnogs(text: str, source: str) -> Loaded[tuple[int, Transponder]]:
    """Within a satellite, what an amateur can work comes first."""
    loaded: Loaded[tuple[int, Transponder]] = Loaded(source)
    try:
        entries = msgspec.json.decode(text, type=list[msgspec.Raw])
    except (msgspec.DecodeError, RecursionError) as error:
        raise InputError(
            f"{source} is not a SatNOGS transmitter list ({error}); it says: {excerpt(text)}."
        ) from None
    for number, entry in enumerate(entries, 1):
        try:
            each = msgspec.json.decode(entry, type=_Transmitter, strict=False)
            if each.status == "active" and each.downlink_low:
                transponder = _transponder(each, each.downlink_low)
                # A new satellite has a temporary number, and is tracked under the one it follows.
                loaded.records += [
                    (norad, transponder)
                    for norad in {each.norad_cat_id, each.norad_follow_id}
                    if norad
                ]
        except ValueError as error:
            loaded.problems.append(f"{source}, entry {number}: {error}")
    if not loaded.records:
        raise InputError(f"{source} holds no active transmitter. Check where it came from.")
    loaded.records.sort(key=lambda record: _rank(record[1]))
    return loaded


def _transponder(each: _Transmitter, downlink_low_hz: float) -> Transponder:
    name = plain(each.description or "")[:60]
    tone = _TONE.search(name)
    tone_hz = float(tone[1] or tone[2]) if tone else 0
    return from_band_edges(
        name, (downlink_low_hz, each.downlink_high), (each.uplink_low, each.uplink_high), bool(each.invert),
        each.mode or "", tone_hz if each.uplink_low and 60 <= tone_hz <= 260 else None,
    )  # fmt: skip


def _rank(transponder: Transponder) -> tuple[bool, bool]:
    amateur = any(low <= transponder.downlink_hz / 1e6 <= high for low, high in _AMATEUR_BANDS_MHZ)
    return not amateur, transponder.uplink_hz is None
