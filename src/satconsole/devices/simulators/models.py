"""Every simulated device by name."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from satconsole.devices import registry
from satconsole.devices.simulators.base import Simulator


class Simulated(NamedTuple):
    protocol: str  # what a config must give for it
    make: Callable[..., Simulator]  # a rotator's takes its Mast


def _by_name(registrations: Mapping[str, registry.Registration]) -> dict[str, Simulated]:
    simulators = registry.simulators(registrations)
    return {name: Simulated(protocol, part.make) for name, (protocol, part) in simulators.items()}


ROTATORS = _by_name(registry.ROTATORS)
RADIOS = _by_name(registry.RADIOS)
