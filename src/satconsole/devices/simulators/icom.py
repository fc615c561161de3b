"""An Icom satellite radio, with an operator's hands: a dial, PTT and a power switch."""

from dataclasses import dataclass

from satconsole.devices.radios import civ
from satconsole.devices.simulators.base import Simulator


@dataclass
class Vfo:
    frequency_hz: int
    mode: int = civ.MODE_CODES["FM"]
    data: bool = False
    tone_tenths_hz: int = 885
    tone_on: bool = False


class IcomSimulator(Simulator):
    def __init__(self, model: civ.IcomModel = civ.MODELS["ic9100"]) -> None:
        super().__init__()
        self.model = model
        self.echo = self.transceive = self.selects_while_transmitting = True
        self.tracking = 0  # the radio's own: +1 moves Sub with Main, -1 against it
        self.signal = 60
        self.keyed_by_computer = False
        self._decoder = civ.Decoder()
        self.reset()

    def reset(self) -> None:
        """As after switching on."""
        self.main, self.main_b, self.sub = Vfo(145_000_000), Vfo(145_000_000), Vfo(435_000_000)
        self.satellite_mode = self.split = self.sub_selected = self.b_selected = (
            self.transmitting
        ) = False

    @property
    def selected(self) -> Vfo:
        if self.sub_selected:
            return self.sub
        return (
            self.main_b
            if not self.satellite_mode and self.b_selected != (self.split and self.transmitting)
            else self.main
        )

    def turn_dial(self, by_hz: int) -> None:
        moved = [self.selected]
        if self.satellite_mode and self.tracking:
            moved.append(self.main if self.sub_selected else self.sub)
        for vfo, direction in zip(moved, (1, self.tracking), strict=False):
            vfo.frequency_hz += direction * by_hz
            if self.transceive:
                body = civ.ANNOUNCE_FREQUENCY + civ.encode_frequency(vfo.frequency_hz)
                self.send_unasked(civ.Frame(civ.BROADCAST, self.model.address, body).encode())

    def receive(self, data: bytes) -> bytes:
        # The echo comes from the one-wire bus, so it is there even when the radio is off.
        return (data if self.echo else b"") + super().receive(data)

    def _answer(self, data: bytes) -> bytes:
        frames = (
            each
            for each in self._decoder.feed(data)
            if isinstance(each, civ.Frame) and each.to == self.model.address
        )
        return b"".join(
            civ.Frame(frame.sender, frame.to, self.obey(frame.body)).encode() for frame in frames
        )

    def obey(self, body: bytes) -> bytes:
        if (value := self._read(body)) is not None:
            return body + value
        return civ.OK if self._select(body) or self._set(body) else civ.NG

    def _read(self, body: bytes) -> bytes | None:
        vfo = self.selected
        if body == civ.READ_FREQUENCY:
            return civ.encode_frequency(vfo.frequency_hz)
        if body == civ.READ_PTT:
            return bytes([self.transmitting])
        values = {
            civ.READ_MODE: bytes([vfo.mode, 1]),
            self.model.satellite_mode: bytes([self.satellite_mode]),
            civ.SPLIT: bytes([self.split]),
            civ.S_METER: civ.to_bcd(self.signal, 2),
            civ.TONE: civ.to_bcd(vfo.tone_tenths_hz, 3),
            civ.TONE_SWITCH: bytes([vfo.tone_on]),
            b"\x19\x00": bytes([self.model.address]),
        }
        if self.model.has_data_mode:
            values |= {
                civ.DATA_MODE: bytes([vfo.data, vfo.data]),
                b"\x1a\x03": b"\x28",
            }  # the filter width
        return values.get(body)

    def _select(self, body: bytes) -> bool:
        if body in (civ.SELECT_MAIN, civ.SELECT_SUB) and (
            self.selects_while_transmitting or not self.transmitting
        ):
            self.sub_selected = body == civ.SELECT_SUB
        elif (
            body in (civ.SELECT_A, civ.SELECT_B)
            and not self.satellite_mode
            and not self.transmitting
        ):
            self.b_selected = body == civ.SELECT_B
        elif body == civ.EXCHANGE and not self.transmitting:
            self.main, self.sub = self.sub, self.main
            self.main_b = Vfo(self.main.frequency_hz)
        else:
            return False
        return True

    def _set(self, body: bytes) -> bool:
        vfo, command, switch = self.selected, body[:-1], body[-1:] == civ.ON
        if body[:1] == civ.SET_FREQUENCY:
            frequency_hz = civ.decode_frequency(body[1:]) or 0
            other = self.main if self.sub_selected else self.sub
            if self.model.band(frequency_hz) in (None, self.model.band(other.frequency_hz)):
                return False
            vfo.frequency_hz = frequency_hz
        elif body[:1] == civ.SET_MODE and len(body) > 1 and body[1] in (0, 1, 2, 3, 4, 5, 7, 8):
            vfo.mode, vfo.data = body[1], False
        elif body[:2] == civ.DATA_MODE and len(body) > 2 and self.model.has_data_mode:
            vfo.data = bool(body[2])
        elif body[:2] == civ.TONE and (tenths_hz := civ.from_bcd(body[2:])):
            vfo.tone_tenths_hz = tenths_hz
        elif command == civ.TONE_SWITCH:
            vfo.tone_on = switch
        elif command == self.model.satellite_mode:
            self.satellite_mode, self.split, self.b_selected = switch, False, False
        elif command == civ.SPLIT and not (self.satellite_mode and switch):
            self.split = switch
        elif command == civ.READ_PTT:
            self.transmitting = switch
            self.keyed_by_computer |= switch
        else:
            return command in (b"\x1a\x03", b"\x16\x43", b"\x16\x59")  # accepted, but not modelled
        return True
