"""Icom's CI-V bus: frames, numbers and what each model has. No I/O."""

from dataclasses import dataclass
from typing import NamedTuple

from satconsole.tuning.transponder import Mode

CONTROLLER, BROADCAST = 0xE0, 0x00
OK, NG = b"\xfb", b"\xfa"
ANNOUNCE_FREQUENCY, READ_FREQUENCY, READ_MODE, SET_FREQUENCY, SET_MODE = (
    b"\x00",
    b"\x03",
    b"\x04",
    b"\x05",
    b"\x06",
)
SELECT_A, SELECT_B, EXCHANGE, SELECT_MAIN, SELECT_SUB = (
    b"\x07\x00",
    b"\x07\x01",
    b"\x07\xb0",
    b"\x07\xd0",
    b"\x07\xd1",
)
SPLIT, S_METER, TONE_SWITCH, DATA_MODE, TONE = (
    b"\x0f",
    b"\x15\x02",
    b"\x16\x42",
    b"\x1a\x06",
    b"\x1b\x00",
)
READ_PTT = b"\x1c\x00"
ON, OFF = b"\x01", b"\x00"
MODE_CODES: dict[Mode, int] = {"LSB": 0, "USB": 1, "AM": 2, "CW": 3, "FM": 5}

_PREAMBLE, _END, _JAM = 0xFE, 0xFD, 0xFC
_LONGEST_FRAME = 64


class Frame(NamedTuple):
    to: int
    sender: int
    body: bytes

    def encode(self) -> bytes:
        return bytes([_PREAMBLE, _PREAMBLE, self.to, self.sender, *self.body, _END])


class Collision(NamedTuple):
    pass


def request(address: int, body: bytes) -> bytes:
    """Every frame we send is made here, which is what keeps us from ever keying the transmitter."""
    # 1C with data keys it or starts the tuner; 17 sends Morse, and 28 a voice memory.
    if (body[0] == READ_PTT[0] and body != READ_PTT) or body[0] in (0x17, 0x28):
        raise ValueError("satconsole never keys the transmitter")
    return Frame(address, CONTROLLER, body).encode()


class Decoder:
    def __init__(self) -> None:
        self._frame: bytearray | None = None
        self._previous = 0

    def feed(self, data: bytes) -> list[Frame | Collision]:
        events: list[Frame | Collision] = []
        for byte in data:
            if byte == _PREAMBLE:
                self._frame = bytearray() if self._previous == _PREAMBLE else None
            elif byte == _JAM:
                self._frame = None
                events += [] if self._previous == _JAM else [Collision()]
            elif self._frame is not None and byte != _END and len(self._frame) < _LONGEST_FRAME:
                self._frame.append(byte)
            else:
                if self._frame is not None and byte == _END and len(self._frame) > 2:
                    events.append(Frame(self._frame[0], self._frame[1], bytes(self._frame[2:])))
                self._frame = None
            self._previous = byte
        return events


def to_bcd(number: int, length: int) -> bytes:
    return bytes.fromhex(f"{number:0{2 * length}}")


def from_bcd(data: bytes) -> int | None:
    return int(data.hex()) if data.hex().isdecimal() else None


def encode_frequency(frequency_hz: int) -> bytes:
    return to_bcd(frequency_hz, 5)[::-1]


def decode_frequency(data: bytes) -> int | None:
    return from_bcd(data[::-1]) if len(data) == 5 else None


@dataclass(frozen=True)
class IcomModel:
    name: str
    address: int
    satellite_mode: bytes
    bands_mhz: dict[str, tuple[float, float]]
    has_data_mode: bool = True
    has_am: bool = True

    def band(self, frequency_hz: float) -> str | None:
        return next(
            (
                name
                for name, (low, high) in self.bands_mhz.items()
                if low <= frequency_hz / 1e6 <= high
            ),
            None,
        )


_WIDE_BANDS_MHZ = {"2 m": (136.0, 174.0), "70 cm": (420.0, 480.0), "23 cm": (1240.0, 1320.0)}
MODELS = {
    "ic9100": IcomModel(
        "IC-9100", 0x7C, b"\x16\x5a", {"HF and 6 m": (0.03, 60.0), **_WIDE_BANDS_MHZ}
    ),
    "ic9700": IcomModel(
        "IC-9700",
        0xA2,
        b"\x16\x5a",
        {"2 m": (144, 148), "70 cm": (430, 450), "23 cm": (1240, 1300)},
    ),
    "ic910": IcomModel(
        "IC-910H", 0x60, b"\x1a\x07", _WIDE_BANDS_MHZ, has_data_mode=False, has_am=False
    ),
}
