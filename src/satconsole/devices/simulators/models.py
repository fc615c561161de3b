"""Every simulated device by name, with the protocol that a config must give for it."""

import functools
from collections.abc import Callable

from satconsole.devices.simulators.base import Simulator
from satconsole.devices.simulators.easycomm import EasyCommSimulator
from satconsole.devices.simulators.gs232 import POSITION_FORMATS, Gs232Simulator
from satconsole.devices.simulators.mast import Mast
from satconsole.devices.simulators.rc2800 import Rc2800Simulator
from satconsole.devices.simulators.rotctld import RotctldSimulator
from satconsole.devices.simulators.spid import SpidSimulator

ROTATORS: dict[str, tuple[str, Callable[[Mast], Simulator]]] = {
    **{
        dialect: (
            "gs232a" if layout[0] == "+" else "gs232b",
            functools.partial(Gs232Simulator, dialect=dialect),
        )
        for dialect, layout in POSITION_FORMATS.items()
    },
    "spid": ("spid", SpidSimulator),
    "md01": ("spid", functools.partial(SpidSimulator, is_md01=True)),
    "easycomm": ("easycomm", EasyCommSimulator),
    "k3ng-easycomm": ("easycomm", functools.partial(EasyCommSimulator, answers_with_signs=True)),
    "rc2800": ("rc2800", Rc2800Simulator),
    "rotctld": ("rotctld", RotctldSimulator),
}
