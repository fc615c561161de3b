"""The popular satellites: the names operators use, and frequencies with the tones that SatNOGS lacks.

The first transponder of a satellite is its default.
"""

from msgspec.structs import replace

from satconsole.tuning.transponder import Mode, Transponder, matching, matching_mode

DESIGNATORS = {
    "ISS": 25544, "AO-7": 7530, "AO-27": 22825, "FO-29": 24278, "SO-50": 27607, "AO-73": 39444, "IO-86": 40931,
    "AO-85": 40967, "AO-91": 43017, "AO-92": 43137, "PO-101": 43678, "QO-100": 43700, "JO-97": 43803,
    "RS-44": 44909, "MO-122": 60209, "AO-123": 61781,
}  # fmt: skip


def _hz(megahertz: float) -> float:
    return float(round(megahertz * 1e6))


def _fm(
    name: str,
    down_mhz: float,
    up_mhz: float,
    tone_hz: float | None = None,
    arming_hz: float | None = None,
) -> Transponder:
    return Transponder(
        name=name, downlink_hz=_hz(down_mhz), uplink_hz=_hz(up_mhz), downlink_mode="FM", uplink_mode="FM",
        tone_hz=tone_hz, arming_tone_hz=arming_hz,
    )  # fmt: skip


def _linear(
    name: str,
    down_mhz: float,
    up_mhz: float,
    width_khz: float,
    beacon_mhz: float,
    inverting: bool = True,
) -> Transponder:
    return Transponder(
        name=name, downlink_hz=_hz(down_mhz), uplink_hz=_hz(up_mhz), linear=True, inverting=inverting,
        passband_hz=(_hz(down_mhz) - width_khz * 500, _hz(down_mhz) + width_khz * 500), downlink_mode="USB",
        uplink_mode=matching_mode("USB", inverting), beacon_hz=_hz(beacon_mhz),
    )  # fmt: skip


def _packet(name: str, both_mhz: float) -> Transponder:
    return replace(_fm(name, both_mhz, both_mhz), data=True)


def _receive(name: str, down_mhz: float, mode: Mode) -> Transponder:
    return Transponder(name=name, downlink_hz=_hz(down_mhz), downlink_mode=mode)


_METEOR = [_receive("LRPT 137.9", 137.9, "FM"), _receive("LRPT 137.1", 137.1, "FM")]
TRANSPONDERS: dict[int, list[Transponder]] = {
    7530: [
        _linear("Mode B linear", 145.95, 432.15, 50, 145.9775),
        _linear("Mode A linear", 29.45, 145.9, 100, 29.502, inverting=False),
        _receive("Beacon", 145.9775, "CW"),
    ],
    22825: [_fm("FM voice", 436.795, 145.85)],
    24278: [_linear("V/U linear", 435.85, 145.95, 100, 435.795), _receive("Beacon", 435.795, "CW")],
    25544: [
        _fm("FM repeater", 437.8, 145.99, 67.0),
        _packet("Packet 2 m", 145.825),
        _packet("Packet 70 cm", 437.825),
        _fm("Crew, region 1", 145.8, 145.2),
        _fm("Crew, regions 2 and 3", 145.8, 144.49),
        _receive("SSTV", 145.8, "FM"),
    ],
    27607: [_fm("FM voice", 436.795, 145.85, 67.0, arming_hz=74.4)],
    39444: [
        _linear("U/V linear", 145.96, 435.14, 20, 145.935),
        _receive("Telemetry", 145.935, "USB"),
    ],
    40931: [_fm("FM voice", 435.88, 145.88, 88.5), _packet("Packet", 145.825)],
    40967: [_fm("FM voice", 145.98, 435.17, 67.0)],
    43017: [_fm("FM voice", 145.96, 435.25, 67.0)],
    43137: [_fm("FM voice", 145.88, 435.35, 67.0), _fm("FM voice L/V", 145.88, 1267.35, 67.0)],
    43678: [_fm("FM voice", 145.9, 437.5, 141.3)],
    43700: [
        # The middle of this passband is the beacon, so tuning starts in the SSB segment below it.
        replace(
            _linear("Narrowband", 10489.75, 2400.25, 490, 10489.75, inverting=False),
            downlink_hz=10489.7e6,
            uplink_hz=2400.2e6,
        ),
        _receive("Beacon", 10489.75, "USB"),
    ],
    43803: [
        _linear("U/V linear", 145.865, 435.11, 20, 145.84),
        _receive("Telemetry", 145.84, "USB"),
    ],
    44909: [_linear("V/U linear", 435.64, 145.965, 60, 435.605), _receive("Beacon", 435.605, "CW")],
    57166: _METEOR,
    59051: _METEOR,
    60209: [
        _linear("V/U linear", 435.825, 145.925, 30, 435.8),
        _receive("Telemetry", 435.8, "USB"),
    ],
    61781: [_fm("FM voice", 435.4, 145.85, 67.0)],
}


def enriched(norad: int, imported: Transponder) -> Transponder:
    """An imported entry hides the built-in one, so it takes on the tones and edges that it lacks."""
    if known := matching(
        imported.downlink_hz, imported.uplink_hz, imported.inverting, TRANSPONDERS.get(norad, ())
    ):
        lacking = (
            ("passband_hz", "beacon_hz")
            if imported.linear
            else ("tone_hz", "arming_tone_hz")
            if imported.uplink_hz
            else ()
        )
        return replace(
            imported,
            **{key: getattr(known, key) for key in lacking if getattr(imported, key) is None},
        )
    return imported
