"""The CTCSS tones that older radios know only by their place in a list."""

from satconsole.devices.errors import UnsupportedError

STANDARD_TONES_HZ = (
    67.0, 71.9, 74.4, 77.0, 79.7, 82.5, 85.4, 88.5, 91.5, 94.8, 97.4, 100.0, 103.5,
    107.2, 110.9, 114.8, 118.8, 123.0, 127.3, 131.8, 136.5, 141.3, 146.2, 151.4, 156.7, 162.2,
    167.9, 173.8, 179.9, 186.2, 192.8, 203.5, 210.7, 218.1, 225.7, 233.6, 241.8, 250.3,
)  # fmt: skip


def place_of(tone_hz: float) -> int:
    if round(tone_hz, 1) not in STANDARD_TONES_HZ:
        raise UnsupportedError(f"The radio has no {tone_hz} Hz tone")
    return STANDARD_TONES_HZ.index(round(tone_hz, 1))
