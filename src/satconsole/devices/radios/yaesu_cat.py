"""The FT-847's commands: four bytes of parameters, then an opcode. No I/O."""

from satconsole.devices.radios import tones
from satconsole.devices.radios.civ import from_bcd, to_bcd
from satconsole.tuning.transponder import Mode

CAT_ON = 0x00
SATELLITE_ON = 0x4E
SATELLITE_OFF = 0x8E
SET_SHIFT = 0x09
READ_METER = 0xE7
READ_PTT = 0xF7
# These five are added to a VFO.
SET_FREQUENCY = 0x01
READ_STATUS = 0x03
SET_MODE = 0x07
SWITCH_TONE = 0x0A
SET_TONE = 0x0B
MAIN = 0x00
SATELLITE_RX = 0x10
SATELLITE_TX = 0x20

SIMPLEX = 0x89
ENCODER_ON = 0x4A
TONES_OFF = 0x8A
NARROW = 0x80
RECEIVING = 0x80
METER_BITS = 0x1F
MODE_CODES: dict[Mode, int] = {
    "LSB": 0x00,
    "USB": 0x01,
    "CW": 0x02,
    "AM": 0x04,
    "FM": 0x08,
}
COMMAND_BYTES = 5
STEP_HZ = 10
# In the order of the standard tones.
TONE_CODES = bytes.fromhex(
    "3f 1f 3e 0f 3d 1e 3c 0e 3b 1d 3a 0d 1c 0c 1b 0b 1a 0a 19"
    "09 18 08 17 07 16 06 15 05 14 04 13 03 12 02 11 01 10 00"
)
_PARAMETER_BYTES = 4
_FOR_A_VFO = (SET_FREQUENCY, READ_STATUS, SET_MODE, SWITCH_TONE, SET_TONE)
# The only opcodes that are ever sent. 08, which keys the transmitter, is not among them.
_ALLOWED = {CAT_ON, SATELLITE_ON, SATELLITE_OFF, SET_SHIFT, READ_METER, READ_PTT} | {
    vfo + opcode for vfo in (MAIN, SATELLITE_RX, SATELLITE_TX) for opcode in _FOR_A_VFO
}


def command(opcode: int, parameters: bytes = b"") -> bytes:
    if opcode not in _ALLOWED:
        raise ValueError(f"satconsole never sends opcode {opcode:02X}")
    return parameters.ljust(_PARAMETER_BYTES, b"\0") + bytes([opcode])


def encode_frequency(frequency_hz: int) -> bytes:
    return to_bcd(round(frequency_hz / STEP_HZ), _PARAMETER_BYTES)


def decode_frequency(data: bytes) -> int | None:
    steps = from_bcd(data[:_PARAMETER_BYTES])
    return None if steps is None else steps * STEP_HZ


def tone_code(tone_hz: float) -> int:
    return TONE_CODES[tones.place_of(tone_hz)]
