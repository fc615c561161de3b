"""Builds the devices that a config describes, each with its own link and loop."""

import asyncio
import functools
from collections.abc import Awaitable, Callable, Mapping

from satconsole.devices.links import Link, Opener, PortOpener, open_link
from satconsole.devices.radios.control import RadioControl
from satconsole.devices.radios.driver import RadioDriver
from satconsole.devices.radios.icom import IcomDriver
from satconsole.devices.radios.rigctld import RigctldDriver, SdrDriver
from satconsole.devices.rotators.aiming import Habits
from satconsole.devices.rotators.easycomm import EasyComm
from satconsole.devices.rotators.gs232 import Gs232
from satconsole.devices.rotators.protocol import AxisName, RotatorProtocol
from satconsole.devices.rotators.rc2800 import Rc2800
from satconsole.devices.rotators.rotator import Rotator
from satconsole.devices.rotators.rotctld import Rotctld
from satconsole.devices.rotators.spid import Spid
from satconsole.devices.settings import (
    ControllerSettings,
    RadioSettings,
    RigSettings,
    RotatorSettings,
)
from satconsole.devices.simulators.base import SimulatedLink, Simulator
from satconsole.devices.simulators.flaws import FLAWLESS, MountFlaws
from satconsole.devices.simulators.gs232 import Gs232Simulator
from satconsole.devices.simulators.icom import IcomSimulator
from satconsole.devices.simulators.mast import Mast
from satconsole.devices.simulators.rotctld import RotctldSimulator
from satconsole.devices.supervisor import Supervised
from satconsole.devices.timebase import loop_time_s

ROTATOR_PROTOCOLS: dict[str, type[RotatorProtocol]] = {
    "gs232a": Gs232,
    "gs232b": Gs232,
    "spid": Spid,
    "easycomm": EasyComm,
    "rc2800": Rc2800,
    "rotctld": Rotctld,
}
RADIO_DRIVERS: dict[str, Callable[[Link, RigSettings], RadioDriver]] = {
    "ic9100": IcomDriver, "ic9700": IcomDriver, "ic910": IcomDriver, "simulated": IcomDriver,
    "rigctld": RigctldDriver, "gqrx": SdrDriver, "sdrpp": SdrDriver,
}  # fmt: skip


class Devices:
    """Must be made on the running loop. `open_port` is how real ports are reached."""

    def __init__(
        self,
        rotator: RotatorSettings | None,
        radio: RadioSettings | None,
        open_port: PortOpener = open_link,
        remembered: Mapping[AxisName, Habits] | None = None,
        simulated_flaws: MountFlaws = FLAWLESS,
    ) -> None:
        self._open_port = open_port
        self._simulated_flaws = simulated_flaws
        self.rotator = None
        if rotator and rotator.controllers():
            self.rotator = Rotator(
                rotator, functools.partial(self._connect_controller, rotator), remembered or {}
            )
        self.radios = [
            RadioControl(
                "uplink radio" if sides == ("uplink",) else "radio",
                self._connect_rig(rig),
                RADIO_DRIVERS[rig.protocol],
                rig,
                sides,
            )
            for sides, rig in (radio.rigs() if radio else {}).items()
        ]

    @property
    def are_tried(self) -> bool:
        return all(device.link_status.state != "connecting" for device in self.named())

    def named(self, kind: str = "all") -> list[Supervised]:
        """`rotator`, `radio` or `all`."""
        controllers = self.rotator.controllers if self.rotator and kind != "radio" else []
        return [*controllers, *(self.radios if kind != "rotator" else [])]

    def disconnect(self, kind: str = "all") -> Awaitable[object]:
        """Takes effect at once. Await the result to know that the links have closed."""
        if self.rotator and kind != "radio":
            self.rotator.stop()
        return asyncio.gather(*(device.disconnect() for device in self.named(kind)))

    def _connect_controller(
        self, rotator: RotatorSettings, settings: ControllerSettings
    ) -> tuple[type[RotatorProtocol], Opener]:
        if settings.protocol == "simulated":
            mast = Mast(rotator, loop_time_s, rotator.park, self._simulated_flaws)
            low_deg, high_deg = rotator.azimuth_range_deg
            fits_gs232 = (
                high_deg <= (450 if low_deg >= 0 else low_deg + 360)
                and rotator.elevation_range_deg[0] >= 0
            )
            if fits_gs232 and rotator.step_deg % 1 == 0:
                return Gs232, _wire_to(
                    Gs232Simulator(mast, "gs232b", settings.wire_offset_deg), 9600
                )
            return Rotctld, _wire_to(RotctldSimulator(mast), 115200)
        protocol = ROTATOR_PROTOCOLS[settings.protocol]
        return protocol, functools.partial(
            self._open_port,
            settings.port,
            settings.baud or protocol.default_baud,
            settings.raise_handshake_lines,
        )

    def _connect_rig(self, rig: RigSettings) -> Opener:
        if rig.protocol == "simulated":
            return _wire_to(IcomSimulator(), rig.baud)
        return functools.partial(self._open_port, rig.port, rig.baud, rig.raise_handshake_lines)


def _wire_to(simulator: Simulator, baud: int) -> Opener:
    async def connect() -> Link:
        return SimulatedLink(simulator, baud)

    return connect
