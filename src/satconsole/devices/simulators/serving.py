"""Puts a simulator where any program can reach it: on a pseudo-terminal or a loopback port."""

import asyncio
import contextlib
import os
import tty
from collections.abc import AsyncIterator, Callable

from satconsole.common.errors import SatconsoleError
from satconsole.devices.simulators.base import Simulator


def _answer(simulator: Simulator, request: bytes, send: Callable[[bytes], None]) -> None:
    reply = simulator.receive(request)
    delay_s = simulator.reply_delay_s(request)
    if reply and delay_s:
        asyncio.get_running_loop().call_later(delay_s, send, reply)
    else:
        send(reply)


@contextlib.asynccontextmanager
async def on_pty(simulator: Simulator) -> AsyncIterator[str]:
    """Yields the port's name."""
    loop = asyncio.get_running_loop()
    # Our own hold on the slave end keeps the terminal alive between clients.
    master, slave = os.openpty()
    tty.setraw(slave)
    os.set_blocking(master, False)
    is_open = True

    def send(data: bytes) -> None:
        if not is_open:  # a late reply
            return
        with contextlib.suppress(BlockingIOError):  # nobody is listening
            os.write(master, data)

    simulator.port_opened(send)
    loop.add_reader(master, lambda: _answer(simulator, os.read(master, 4096), send))
    try:
        yield os.ttyname(slave)
    finally:
        is_open = False
        loop.remove_reader(master)
        os.close(master)
        os.close(slave)


@contextlib.asynccontextmanager
async def on_loopback(simulator: Simulator, port: int = 0) -> AsyncIterator[str]:
    """Yields the port's name. Port 0 takes any free one."""
    clients: set[asyncio.Transport] = set()

    class Client(asyncio.Protocol):
        def connection_made(self, transport: asyncio.BaseTransport) -> None:
            assert isinstance(transport, asyncio.Transport)
            self.transport = transport
            clients.add(transport)
            simulator.port_opened(transport.write)

        def data_received(self, data: bytes) -> None:
            _answer(simulator, data, self.transport.write)

        def connection_lost(self, error: Exception | None) -> None:
            clients.discard(self.transport)

    try:
        server = await asyncio.get_running_loop().create_server(Client, "127.0.0.1", port)
    except OSError as error:
        raise SatconsoleError(
            f"Cannot listen on port {port}: {os.strerror(error.errno or 0)}. Choose another."
        ) from None
    try:
        yield f"tcp://127.0.0.1:{server.sockets[0].getsockname()[1]}"
    finally:
        server.close()
        for transport in list(clients):
            transport.abort()
