"""Rotators by name, with the travel and speeds that `model` stands for in a config.

docs/hardware.md says where the figures come from. One that is not known keeps the general default.
"""

from typing import NamedTuple

from satconsole.pointing.mount import Mount

MODEL_KEYS = (
    "azimuth_range_deg",
    "elevation_range_deg",
    "azimuth_speed_deg_s",
    "elevation_speed_deg_s",
)


class RotatorModel(NamedTuple):
    label: str
    mount: Mount
    baud: int | None = None  # of a controller that is built in, for the set-up screen to offer


def _g5500(azimuth_speed_deg_s: float, elevation_speed_deg_s: float) -> Mount:
    return Mount(
        azimuth_range_deg=(0.0, 450.0),
        elevation_range_deg=(0.0, 180.0),
        azimuth_speed_deg_s=azimuth_speed_deg_s,
        elevation_speed_deg_s=elevation_speed_deg_s,
    )


def _spid(speed_deg_s: float) -> Mount:
    return Mount(
        azimuth_range_deg=(-180.0, 540.0),
        azimuth_speed_deg_s=speed_deg_s,
        elevation_speed_deg_s=speed_deg_s,
    )


MODELS = {
    "g5500": RotatorModel("Yaesu G-5500, 60 Hz mains", _g5500(6.2, 2.7)),
    "g5500-50hz": RotatorModel("Yaesu G-5500, 50 Hz mains", _g5500(5.2, 2.25)),
    "g5500dc": RotatorModel("Yaesu G-5500DC", _g5500(6.0, 2.8)),
    "spid-12v": RotatorModel("SPID RAS, 12 V at the motors", _spid(3.0)),
    "spid-24v": RotatorModel("SPID RAS, 24 V at the motors", _spid(6.0)),
    "satnogs": RotatorModel(
        "SatNOGS, with stepper motors",
        Mount(azimuth_speed_deg_s=13.3, elevation_speed_deg_s=13.3),
        baud=19200,
    ),
}
_ANY_OTHER = RotatorModel("Other", Mount())


def rotator_model(name: str | None) -> RotatorModel:
    """Return the named model, or else one with the general defaults."""
    return MODELS.get(name or "", _ANY_OTHER)
