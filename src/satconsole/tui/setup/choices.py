"""What the set-up screen's lists offer: each value, and what the operator calls it."""

from collections.abc import Mapping

from satconsole.devices import registry
from satconsole.devices.rotator_models import MODELS

NONE = "none"
OTHER = "other"
NORTH = "north"
SOUTH = "south"


def _devices(registrations: Mapping[str, registry.Registration]) -> dict[str, str]:
    labels = {protocol: each.label for protocol, each in registrations.items()}
    return {NONE: "None", **labels, registry.SIMULATED: "Simulated"}


ROTATORS = {
    NONE: "None",
    **{name: model.label for name, model in MODELS.items()},
    OTHER: "Other",
}
CONTROLLERS = _devices(registry.ROTATORS)
RADIOS = _devices(registry.RADIOS)
STOPS = {
    NORTH: "At north",
    SOUTH: "At south",
    OTHER: "Elsewhere",
}
DUPLEXES = {
    "full": "Hears while it transmits (full duplex)",
    "half": "One at a time (half duplex)",
    "receive-only": "Only receives",
}
# By beamwidth in degrees. These are round, typical figures; a dish's is 70 wavelengths / diameter.
ANTENNAS = {
    "50": "Short Yagi, up to 7 elements",
    "35": "Medium Yagi or helix",
    "25": "Long Yagi, 18 elements or more",
    "15": "60 cm dish on 2.4 GHz",
    "7": "1.2 m dish on 2.4 GHz",
    "3": "3 m dish on 2.4 GHz",
    OTHER: "Other",
}
