"""Marks: where the dial stood while the operator held a beacon in tune, for `fit doppler`."""

from collections.abc import Callable
from pathlib import Path

from satconsole.common.errors import SatconsoleError
from satconsole.common.files import set_aside
from satconsole.common.times import iso, local
from satconsole.orbits.site import Site

MARKS_FOLDER = "marks"
_HEADER = "# satconsole marks, version 1\ntime,frequency_hz,latitude,longitude,altitude_m\n"


def marks_path(folder: Path, norad: int | None, time_s: float) -> Path:
    day = local(time_s, layout="%Y-%m-%d")
    return folder / f"{day}-{norad or 'untracked'}.csv"


def append_mark(
    path: Path, time_s: float, frequency_hz: float, site: Site, on_damage: Callable[[str], object]
) -> None:
    place = f"{site.latitude_deg:.6f},{site.longitude_deg:.6f},{site.altitude_m:g}"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        earlier = path.read_bytes() if path.exists() else b""
        if earlier and (b"\0" in earlier or b"frequency_hz" not in earlier):
            on_damage(set_aside(path, "it is not a table of marks"))
            earlier = b""
        with path.open("a") as file:
            if not earlier:
                file.write(_HEADER)
            elif not earlier.endswith(b"\n"):
                file.write("\n")  # a torn line must not spoil this one
            file.write(f"{iso(time_s)},{frequency_hz:.0f},{place}\n")
    except OSError as error:
        raise SatconsoleError(
            f"Cannot write the mark to {path}: {error.strerror}. Check free space and permissions."
        ) from None
