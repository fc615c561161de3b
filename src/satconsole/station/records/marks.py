"""Marks: where the dial stood while the operator held a beacon in tune, for `fit doppler`."""

from pathlib import Path

from satconsole.common.errors import SatconsoleError
from satconsole.common.times import iso, local
from satconsole.orbits.site import Site

MARKS_FOLDER = "marks"
_HEADER = "# satconsole marks, version 1\ntime,frequency_hz,latitude,longitude,altitude_m\n"


def marks_path(folder: Path, norad: int | None, time_s: float) -> Path:
    day = local(time_s, layout="%Y-%m-%d")
    return folder / f"{day}-{norad or 'untracked'}.csv"


def append_mark(path: Path, time_s: float, frequency_hz: float, site: Site) -> None:
    place = f"{site.latitude_deg:.6f},{site.longitude_deg:.6f},{site.altitude_m:g}"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("a") as file:
            if file.tell() == 0:
                file.write(_HEADER)
            file.write(f"{iso(time_s)},{frequency_hz:.0f},{place}\n")
    except OSError as error:
        raise SatconsoleError(
            f"Cannot write the mark to {path}: {error.strerror}. Check free space and permissions."
        ) from None
