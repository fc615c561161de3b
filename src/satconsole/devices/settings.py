"""The `[rotator]` and `[radio]` tables of the config."""

import math
from typing import Annotated, Literal
from urllib.parse import urlsplit

import msgspec

from satconsole.pointing.mount import Mount, Position
from satconsole.tuning.transponder import Side
from satconsole.tuning.tuner import Correction

RotatorName = Literal["gs232a", "gs232b", "spid", "easycomm", "rc2800", "rotctld", "simulated"]
RadioName = Literal["ic9100", "ic9700", "ic910", "rigctld", "gqrx", "sdrpp", "simulated"]
Baud = Annotated[int, msgspec.Meta(ge=150, le=460800)]
_Timeout = Annotated[float, msgspec.Meta(ge=0.1, le=60)]
_Threshold = Annotated[float, msgspec.Meta(ge=1, le=10_000)]


def network_address(port: str) -> tuple[str, int] | None:
    """Host and port number, or None for a local serial port. Raises ValueError if it is neither."""
    if "://" not in port and ("/" in port or ":" not in port):
        return None
    try:
        url = urlsplit(port)
        if url.scheme in ("tcp", "rfc2217") and url.hostname and url.port:
            return url.hostname, url.port
    except ValueError:
        pass
    raise ValueError(
        'port must look like "/dev/ttyUSB0", "tcp://host:4001" or "rfc2217://host:4001"'
    )


def _check_connection(protocol: str | None, port: str) -> None:
    if port and not protocol:
        raise ValueError("`protocol` is missing")
    if protocol not in (None, "simulated"):
        if not port:
            raise ValueError('`port` is missing; give one like "/dev/ttyUSB0" or "tcp://host:4001"')
        if protocol in ("rotctld", "rigctld", "gqrx", "sdrpp") and not port.startswith("tcp://"):
            raise ValueError(f'{protocol} needs a `port` like "tcp://127.0.0.1:4533"')
        network_address(port)


class ControllerSettings(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """One rotator controller, which may drive both axes or one."""

    protocol: RotatorName
    port: str = ""
    baud: Baud | None = None
    wire_offset_deg: Annotated[int, msgspec.Meta(ge=-360, le=360)] = 0
    read_position: bool = True
    split_read: bool = False
    raise_handshake_lines: bool = True  # many Arduino controllers stay mute without DTR
    pulses_per_degree: Annotated[int, msgspec.Meta(ge=1, le=10)] | None = None
    timeout_s: _Timeout | None = None

    def __post_init__(self) -> None:
        _check_connection(self.protocol, self.port)


class RotatorSettings(Mount, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """The mount and its controller. Without any controller it only describes a mount for `plan`."""

    protocol: RotatorName | None = None
    port: str = ""
    baud: Baud | None = None
    wire_offset_deg: Annotated[int, msgspec.Meta(ge=-360, le=360)] = 0
    read_position: bool = True
    split_read: bool = False
    raise_handshake_lines: bool = True  # many Arduino controllers stay mute without DTR
    pulses_per_degree: Annotated[int, msgspec.Meta(ge=1, le=10)] | None = None
    timeout_s: _Timeout | None = None
    azimuth: ControllerSettings | None = None
    elevation: ControllerSettings | None = None
    park_deg: tuple[float, float] | None = None
    park_after_pass: bool = True

    def __post_init__(self) -> None:
        super().__post_init__()
        _check_connection(self.protocol, self.port)
        if self.protocol and (self.azimuth or self.elevation):
            raise ValueError(
                "give `protocol` either here or in [rotator.azimuth] and [rotator.elevation], not both"
            )
        if self.elevation and not self.azimuth:
            raise ValueError("[rotator.elevation] needs a [rotator.azimuth] beside it")
        if self.park_deg and not self._park_as_given():
            raise ValueError("park_deg lies outside azimuth_range_deg or elevation_range_deg")
        if (
            self.azimuth
            and self.elevation
            and self.azimuth.port
            and self.azimuth.port == self.elevation.port
        ):
            raise ValueError(
                "both axes are on one port; give `protocol` and `port` once, in [rotator]"
            )
        for role, controller in self.controllers().items():
            self._check_wire_can_carry(role, controller)

    def _check_wire_can_carry(self, role: str, controller: ControllerSettings) -> None:
        low_deg, high_deg = (angle + controller.wire_offset_deg for angle in self.azimuth_range_deg)
        is_gs232 = controller.protocol.startswith("gs232")
        if role != "elevation" and is_gs232 and max(high_deg, high_deg - low_deg) > 450:
            raise ValueError(
                "a GS-232 turns at most 450°; correct azimuth_range_deg or wire_offset_deg"
            )
        if (
            role != "elevation"
            and controller.protocol == "spid"
            and not -360 <= low_deg <= high_deg <= 630
        ):
            raise ValueError(
                "a SPID counts from -360° to 630°; correct azimuth_range_deg or wire_offset_deg"
            )
        if role != "azimuth" and is_gs232 and self.elevation_range_deg[0] < 0:
            raise ValueError("a GS-232 takes no elevation below 0; correct elevation_range_deg")

    def controllers(self) -> dict[str, ControllerSettings]:
        """By the axis they drive: `both`, `azimuth` or `elevation`."""
        if self.protocol:
            both = ControllerSettings(
                **{key: getattr(self, key) for key in ControllerSettings.__struct_fields__}
            )
            return {"both": both}
        return {axis: each for axis in ("azimuth", "elevation") if (each := getattr(self, axis))}

    @property
    def park(self) -> Position:
        return self._park_as_given() or self.nearest(0, 0)

    def _park_as_given(self) -> Position | None:
        if not self.park_deg or not math.isfinite(sum(self.park_deg)):
            return None
        return self.aimed_at(
            self.park_deg[0] - self.azimuth_offset_deg, self.park_deg[1] - self.elevation_offset_deg
        )


class Converter(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """A converter or transverter: within its band, radio = sky - oscillator."""

    oscillator_hz: Annotated[float, msgspec.Meta(ge=-300e9, le=300e9)]
    band_hz: tuple[float, float] = (0.0, math.inf)
    link: Literal["downlink", "uplink", "both"] = "both"


class RigSettings(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    protocol: RadioName
    port: str = ""
    baud: Baud = 19200
    civ_address: Annotated[int, msgspec.Meta(ge=1, le=0xDF)] | None = None
    duplex: Literal["full", "half", "receive-only"] = "full"
    # Many interfaces key the transmitter from DTR or RTS, so they stay low unless they power the interface.
    raise_handshake_lines: bool = False
    converters: tuple[Converter, ...] = ()
    linear_threshold_hz: _Threshold = 10.0
    fm_threshold_hz: _Threshold = 200.0

    def __post_init__(self) -> None:
        _check_connection(self.protocol, self.port)

    @property
    def can_transmit(self) -> bool:
        return self.duplex != "receive-only" and self.protocol not in ("gqrx", "sdrpp")

    def oscillator_hz(self, side: Side, sky_hz: float) -> float:
        for converter in self.converters:
            if (
                converter.link in (side, "both")
                and converter.band_hz[0] <= sky_hz <= converter.band_hz[1]
            ):
                return converter.oscillator_hz
        return 0.0


class RadioSettings(RigSettings, frozen=True, kw_only=True, forbid_unknown_fields=True):
    uplink: RigSettings | None = None
    follow_dial: bool = True
    lock_links: bool = True
    correct: Correction = "both"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.uplink and not self.uplink.can_transmit:
            raise ValueError("[radio.uplink] must be a radio that can transmit")

    def rigs(self) -> dict[tuple[Side, ...], RigSettings]:
        """By the links each one serves."""
        if self.uplink:
            return {("downlink",): self, ("uplink",): self.uplink}
        return {("downlink", "uplink") if self.can_transmit else ("downlink",): self}
