"""The popular satellites: the names operators use, and frequencies with the tones SatNOGS lacks.

The first transponder of a satellite is its default.
"""

from msgspec.structs import replace

from satconsole.tuning.transponder import Mode, Transponder, matching, matching_mode

DESIGNATORS = {
    "ISS": 25544,
    "AO-7": 7530,
    "AO-27": 22825,
    "FO-29": 24278,
    "SO-50": 27607,
    "AO-73": 39444,
    "IO-86": 40931,
    "AO-85": 40967,
    "AO-91": 43017,
    "AO-92": 43137,
    "PO-101": 43678,
    "QO-100": 43700,
    "JO-97": 43803,
    "RS-44": 44909,
    "MO-122": 60209,
    "AO-123": 61781,
}


def _hz(megahertz: float) -> float:
    return float(round(megahertz * 1e6))


def _fm(
    name: str,
    *,
    down_mhz: float,
    up_mhz: float,
    tone_hz: float | None = None,
    arming_tone_hz: float | None = None,
) -> Transponder:
    return Transponder(
        name=name,
        downlink_hz=_hz(down_mhz),
        uplink_hz=_hz(up_mhz),
        downlink_mode="FM",
        uplink_mode="FM",
        tone_hz=tone_hz,
        arming_tone_hz=arming_tone_hz,
    )


def _linear(
    name: str,
    *,
    down_mhz: float,
    up_mhz: float,
    width_khz: float,
    beacon_mhz: float,
    inverting: bool = True,
) -> Transponder:
    """Make a linear transponder from the middles of its two passbands."""
    downlink_hz = _hz(down_mhz)
    half_width_hz = width_khz * 1000 / 2
    return Transponder(
        name=name,
        downlink_hz=downlink_hz,
        uplink_hz=_hz(up_mhz),
        linear=True,
        inverting=inverting,
        passband_hz=(downlink_hz - half_width_hz, downlink_hz + half_width_hz),
        downlink_mode="USB",
        uplink_mode=matching_mode("USB", inverting),
        beacon_hz=_hz(beacon_mhz),
    )


def _packet(name: str, *, both_mhz: float) -> Transponder:
    return replace(_fm(name, down_mhz=both_mhz, up_mhz=both_mhz), data=True)


def _receive(name: str, *, down_mhz: float, mode: Mode) -> Transponder:
    return Transponder(name=name, downlink_hz=_hz(down_mhz), downlink_mode=mode)


_METEOR = [
    _receive("LRPT 137.9", down_mhz=137.9, mode="FM"),
    _receive("LRPT 137.1", down_mhz=137.1, mode="FM"),
]
TRANSPONDERS: dict[int, list[Transponder]] = {
    DESIGNATORS["AO-7"]: [
        _linear("Mode B linear", down_mhz=145.95, up_mhz=432.15, width_khz=50, beacon_mhz=145.9775),
        _linear(
            "Mode A linear",
            down_mhz=29.45,
            up_mhz=145.9,
            width_khz=100,
            beacon_mhz=29.502,
            inverting=False,
        ),
        _receive("Beacon", down_mhz=145.9775, mode="CW"),
    ],
    DESIGNATORS["AO-27"]: [
        _fm("FM voice", down_mhz=436.795, up_mhz=145.85),
    ],
    DESIGNATORS["FO-29"]: [
        _linear("V/U linear", down_mhz=435.85, up_mhz=145.95, width_khz=100, beacon_mhz=435.795),
        _receive("Beacon", down_mhz=435.795, mode="CW"),
    ],
    DESIGNATORS["ISS"]: [
        _fm("FM repeater", down_mhz=437.8, up_mhz=145.99, tone_hz=67.0),
        _packet("Packet 2 m", both_mhz=145.825),
        _packet("Packet 70 cm", both_mhz=437.825),
        _fm("Crew, region 1", down_mhz=145.8, up_mhz=145.2),
        _fm("Crew, regions 2 and 3", down_mhz=145.8, up_mhz=144.49),
        _receive("SSTV", down_mhz=145.8, mode="FM"),
    ],
    DESIGNATORS["SO-50"]: [
        _fm("FM voice", down_mhz=436.795, up_mhz=145.85, tone_hz=67.0, arming_tone_hz=74.4),
    ],
    DESIGNATORS["AO-73"]: [
        _linear("U/V linear", down_mhz=145.96, up_mhz=435.14, width_khz=20, beacon_mhz=145.935),
        _receive("Telemetry", down_mhz=145.935, mode="USB"),
    ],
    DESIGNATORS["IO-86"]: [
        _fm("FM voice", down_mhz=435.88, up_mhz=145.88, tone_hz=88.5),
        _packet("Packet", both_mhz=145.825),
    ],
    DESIGNATORS["AO-85"]: [
        _fm("FM voice", down_mhz=145.98, up_mhz=435.17, tone_hz=67.0),
    ],
    DESIGNATORS["AO-91"]: [
        _fm("FM voice", down_mhz=145.96, up_mhz=435.25, tone_hz=67.0),
    ],
    DESIGNATORS["AO-92"]: [
        _fm("FM voice", down_mhz=145.88, up_mhz=435.35, tone_hz=67.0),
        _fm("FM voice L/V", down_mhz=145.88, up_mhz=1267.35, tone_hz=67.0),
    ],
    DESIGNATORS["PO-101"]: [
        _fm("FM voice", down_mhz=145.9, up_mhz=437.5, tone_hz=141.3),
    ],
    DESIGNATORS["QO-100"]: [
        # The middle of this passband is the beacon, so tuning starts in the SSB segment below it.
        replace(
            _linear(
                "Narrowband",
                down_mhz=10489.75,
                up_mhz=2400.25,
                width_khz=490,
                beacon_mhz=10489.75,
                inverting=False,
            ),
            downlink_hz=10489.7e6,
            uplink_hz=2400.2e6,
        ),
        _receive("Beacon", down_mhz=10489.75, mode="USB"),
    ],
    DESIGNATORS["JO-97"]: [
        _linear("U/V linear", down_mhz=145.865, up_mhz=435.11, width_khz=20, beacon_mhz=145.84),
        _receive("Telemetry", down_mhz=145.84, mode="USB"),
    ],
    DESIGNATORS["RS-44"]: [
        _linear("V/U linear", down_mhz=435.64, up_mhz=145.965, width_khz=60, beacon_mhz=435.605),
        _receive("Beacon", down_mhz=435.605, mode="CW"),
    ],
    57166: _METEOR,  # Meteor-M2 3
    59051: _METEOR,  # Meteor-M2 4
    DESIGNATORS["MO-122"]: [
        _linear("V/U linear", down_mhz=435.825, up_mhz=145.925, width_khz=30, beacon_mhz=435.8),
        _receive("Telemetry", down_mhz=435.8, mode="USB"),
    ],
    DESIGNATORS["AO-123"]: [
        _fm("FM voice", down_mhz=435.4, up_mhz=145.85, tone_hz=67.0),
    ],
}


def enriched(norad: int, imported: Transponder) -> Transponder:
    """Fill in the tones or edges that an imported entry lacks from the built-in one it hides."""
    built_in = TRANSPONDERS.get(norad, [])
    known = matching(imported.downlink_hz, imported.uplink_hz, imported.inverting, built_in)
    if known is None:
        return imported
    if imported.linear:
        return replace(
            imported,
            passband_hz=imported.passband_hz or known.passband_hz,
            beacon_hz=imported.beacon_hz or known.beacon_hz,
        )
    if imported.uplink_hz:
        return replace(
            imported,
            tone_hz=imported.tone_hz or known.tone_hz,
            arming_tone_hz=imported.arming_tone_hz or known.arming_tone_hz,
        )
    return imported
