"""SatPC32's Doppler.SQF, SubTone.SQF and AmsatNames.txt."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from satconsole.catalog.catalog import Catalog, name_key
from satconsole.catalog.well_known import enriched
from satconsole.common.errors import InputError
from satconsole.common.files import read_text
from satconsole.common.text import counted, parse_number, plain
from satconsole.tuning.transponder import Transponder, matching_mode, radio_mode

_DOPPLER, _TONES, _NAMES = FILE_NAMES = "Doppler.SQF", "SubTone.SQF", "AmsatNames.txt"
_MAX_FILE_BYTES = 5_000_000


@dataclass
class SatPc32:
    names: dict[str, int] = field(default_factory=dict)
    transponders: list[tuple[int, Transponder]] = field(default_factory=list)
    left: list[str] = field(default_factory=list)  # what could not be taken, and why


def read_satpc32(folder: Path, catalog: Catalog) -> SatPc32:
    """Its lines carry names only: AmsatNames.txt gives their numbers, or else the catalogue does."""
    files = {path.name.lower(): path for path in folder.iterdir()} if folder.is_dir() else {}
    if _DOPPLER.lower() not in files:
        raise InputError(
            f"{folder} holds no {_DOPPLER}. Name the folder that does: satconsole import satpc32 DIR."
        )
    found = SatPc32(
        left=[f"{name}: it is not there" for name in FILE_NAMES if name.lower() not in files]
    )

    def lines(name: str) -> Iterator[tuple[str, str]]:
        text = read_text(files[name.lower()], _MAX_FILE_BYTES) if name.lower() in files else ""
        numbered = (
            (f"{name}, line {number}", plain(line))
            for number, line in enumerate(text.split("\n"), 1)
        )
        return (
            (place, line)
            for place, line in numbered
            if line.strip(", ") and not line.startswith(";")
        )

    for place, line in lines(_NAMES):
        if entry := re.fullmatch(r"(\d{1,9}) (?:\d{5}[A-Z]{0,3} )?(.+)", line):
            found.names[entry[2]] = int(entry[1])
        else:
            found.left.append(f"{place}: expected number, designator and name")
    tones_hz: dict[str, list[float]] = {}
    for place, line in lines(_TONES):
        name, tone, *_ = *line.split(","), ""
        try:
            tones_hz.setdefault(name_key(name), []).append(parse_number(tone))
        except ValueError as error:
            found.left.append(f"{place}: {error}")

    numbers, unknown = (
        {name_key(name): norad for name, norad in found.names.items()},
        dict[str, None](),
    )
    for place, line in lines(_DOPPLER):
        name, *fields = (part.strip() for part in line.split(","))
        try:
            transponder = _transponder(fields, tones_hz.get(name_key(name), []))
        except ValueError as error:
            found.left.append(f"{place}: {error}")
            continue
        norads = (
            [numbers[name_key(name)]]
            if name_key(name) in numbers
            else catalog.matches(name, exactly=True)
        )
        if len(norads) != 1:
            unknown[name] = None
            continue
        found.transponders.append((norads[0], enriched(norads[0], transponder)))
        if any(re.search("[1-9]", offset) for offset in fields[5:7]):
            found.left.append(
                f"{place}: the converter offset; put it in `converters` under [radio]"
            )
    if unknown:
        hint = "run `satconsole update` and import again, or add them to " + _NAMES
        found.left.append(
            f"{counted(len(unknown), 'name')} with no catalogue number ({hint}): {', '.join(unknown)}"
        )
    return found


def _transponder(fields: list[str], tones_hz: list[float]) -> Transponder:
    """Kilohertz down and up, modes down and up, NOR or REV, two offsets and a comment. A second tone arms."""
    if len(fields) < 5 or fields[4][:3].upper() not in ("NOR", "REV", ""):
        raise ValueError("expected name, downlink, uplink, two modes, and NOR or REV")
    downlink_hz, uplink_hz = (
        round(1000 * parse_number(text or "0")) or None for text in fields[:2]
    )
    if downlink_hz is None:
        raise ValueError("it has no downlink")
    downlink_mode, data = radio_mode(fields[2])
    uplink_mode = (
        radio_mode(fields[3])[0]
        if fields[3]
        else matching_mode(downlink_mode, fields[4].upper().startswith("REV"))
    )
    linear = uplink_hz not in (None, downlink_hz) and "FM" not in (downlink_mode, uplink_mode)
    is_repeater = uplink_hz not in (None, downlink_hz) and uplink_mode == "FM"
    tone_hz, arming_tone_hz, *_ = *tones_hz * is_repeater, None, None
    transponder = Transponder(
        name=", ".join(filter(None, fields[7:]))[:60] or f"{downlink_hz / 1e6:.3f} {downlink_mode}",
        downlink_hz=downlink_hz,
        uplink_hz=uplink_hz,
        linear=linear,
        inverting=linear and fields[4].upper().startswith("REV"),
        downlink_mode=downlink_mode,
        uplink_mode=uplink_mode if uplink_hz else None,
        data=data,
        tone_hz=tone_hz,
        arming_tone_hz=arming_tone_hz,
    )
    transponder.check()
    return transponder
