import asyncio
import contextlib
import socket
import threading
import time

import pytest
import serial
import serial.rfc2217

from satconsole.devices.errors import DeviceError
from satconsole.devices.links import open_link
from satconsole.devices.simulators.gs232 import Gs232Simulator
from satconsole.devices.simulators.mast import Mast
from satconsole.devices.simulators.serving import on_loopback, on_pty
from satconsole.pointing.course import Position
from satconsole.pointing.mount import Mount
from tests.support.bench import Bench, run_on


def controller():
    return Gs232Simulator(Mast(Mount(), time.monotonic, Position(123, 45)))


def test_a_serial_port_is_opened_exclusively():
    async def main():
        async with on_pty(controller()) as port:
            first = await open_link(port, 9600, False)
            with pytest.raises(DeviceError, match="another program has it open"):
                await open_link(port, 9600, False)
            first.close()

    asyncio.run(main())


@pytest.mark.parametrize("serve", [on_pty, on_loopback])
def test_a_read_times_out_and_a_vanished_device_is_an_error(serve):
    async def main():
        loop = asyncio.get_running_loop()
        async with serve(controller()) as port:
            link = await open_link(port, 9600, False)
            assert await link.read(loop.time() + 0.01) == b""
        with pytest.raises(DeviceError, match=f"Lost {port}"):
            await link.read(loop.time() + 10)
        link.close()

    asyncio.run(main())


@contextlib.contextmanager
def rfc2217_server(simulator):
    """pyserial's own server side. Yields the port, and the serial settings it is given."""
    settings = serial.serial_for_url("loop://")

    def serve():
        connection, _ = listener.accept()
        with connection, connection.makefile("wb", buffering=0) as writer:
            manager = serial.rfc2217.PortManager(settings, writer)
            while data := connection.recv(1024):
                connection.sendall(
                    b"".join(manager.escape(simulator.receive(b"".join(manager.filter(data)))))
                )

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=serve, daemon=True).start()
        yield f"rfc2217://127.0.0.1:{listener.getsockname()[1]}", settings


@pytest.mark.filterwarnings("ignore::DeprecationWarning")  # pyserial's own
def test_rfc_2217_sets_the_baud_rate_and_carries_the_bytes():
    with rfc2217_server(controller()) as (port, settings):
        bench = Bench(f'[rotator]\nprotocol = "gs232a"\nport = "{port}"\nbaud = 4800')

        async def main():
            async with bench.running(open_port=open_link) as station:
                return station.status().rotator.measured_deg

        assert (run_on(bench.clock, main()), settings.baudrate) == ((123, 45), 4800)
