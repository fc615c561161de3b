"""The serial ports of this computer. None is opened."""

import os
from pathlib import Path
from typing import NamedTuple

from serial.tools import list_ports

from satconsole.common.text import plain

_STABLE_NAMES = Path("/dev/serial/by-id")
_NO_DESCRIPTION = "n/a"  # pyserial's word


class SerialPort(NamedTuple):
    path: str  # one that survives replugging, if there is one
    description: str


def serial_ports() -> list[SerialPort]:
    stable_paths = {}
    for link in sorted(_STABLE_NAMES.glob("*")):
        if link.name.isprintable():  # it is made of what the device says about itself
            stable_paths[os.path.realpath(link)] = str(link)

    ports = []
    for port in sorted(list_ports.comports()):
        # The short name tells two adapters of one make apart.
        description = port.name
        if port.description not in (_NO_DESCRIPTION, port.name):
            description = f"{port.name}: {port.description}"
        path = stable_paths.get(port.device, port.device)
        ports.append(SerialPort(path, plain(description)))
    return ports


def is_same_port(first: str, second: str) -> bool:
    return os.path.realpath(first) == os.path.realpath(second)
