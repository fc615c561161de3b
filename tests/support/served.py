"""Simulators on real ptys and sockets, in real time, for peers that are other processes."""

import asyncio
import contextlib
import threading
import time
from concurrent.futures import Future

from satconsole.devices.simulators.serving import on_pty
from tests.support.bench import record


@contextlib.contextmanager
def served(simulator, serve=on_pty):
    """Yields the port's name. `simulator.received` holds what it was sent."""
    simulator.received, started = record(simulator, time.time), Future()

    async def main():
        async with serve(simulator) as port:
            done = asyncio.Event()
            started.set_result((port, asyncio.get_running_loop(), done))
            await done.wait()

    thread = threading.Thread(target=asyncio.run, args=(main(),))
    thread.start()
    port, loop, done = started.result(10)
    try:
        yield port
    finally:
        loop.call_soon_threadsafe(done.set)
        thread.join()


def heard(simulator):
    return b"".join(data for _, data in list(simulator.received))
