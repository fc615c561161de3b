"""An Icom whose menu is set to some address and baud, and which is deaf to any other."""

import contextlib
import dataclasses
import os
import select
import termios
import threading
import tty

from satconsole.devices.simulators.icom import IcomSimulator


def icom_at(address, echo=True):
    radio = IcomSimulator("ic9700")
    radio.model = dataclasses.replace(radio.model, address=address)
    radio.echo = echo
    return radio


@contextlib.contextmanager
def on_pty_at(baud, radio):
    """Yields the port's name. `radio.sent_to` holds what came at any baud."""
    master, slave = os.openpty()
    tty.setraw(slave)
    end_reader, end_writer = os.pipe()
    radio.sent_to = b""

    def serve():
        while end_reader not in select.select([master, end_reader], [], [])[0]:
            data = os.read(master, 4096)
            radio.sent_to += data
            *_, output_speed, _ = termios.tcgetattr(slave)
            if output_speed == getattr(termios, f"B{baud}"):
                os.write(master, radio.receive(data))
            elif radio.echo:  # the wire echoes at any baud
                os.write(master, data)

    thread = threading.Thread(target=serve)
    thread.start()
    try:
        yield os.ttyname(slave)
    finally:
        os.write(end_writer, b".")
        thread.join()
        for descriptor in (master, slave, end_reader, end_writer):
            os.close(descriptor)
