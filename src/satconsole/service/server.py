"""Serves a Station on its Unix socket. Nothing here ever waits for a client."""

import asyncio
import contextlib
import os
from collections.abc import AsyncIterator, Callable
from typing import Self

import msgspec
from msgspec.structs import replace

from satconsole.common.errors import SatconsoleError
from satconsole.common.version import __version__
from satconsole.config.options import Options
from satconsole.service import wire
from satconsole.station.events import Event
from satconsole.station.station import Station
from satconsole.station.status import ScheduleStatus

_UPDATE_INTERVAL_S = 0.2  # of real time
_LONGEST_UPDATE_INTERVAL_S = 600  # of the Station's, which may run at any speed
_BEHIND_BYTES = 64_000
_HOPELESS_BYTES = 2_000_000
_LONGEST_REQUEST_BYTES = 64_000
_FIRST_CONSOLE_S = 30.0
_LINGER_S = 1.0


class _Client(asyncio.Protocol):
    """One that does not read first misses statuses, and in the end is cut off."""

    transport: asyncio.Transport

    def __init__(
        self, station: Station, clients: set["_Client"], on_console: Callable[[], None]
    ) -> None:
        self.is_console = False
        self._station = station
        self._clients = clients
        self._on_console = on_console
        self._unread = b""
        self._schedule_sent: ScheduleStatus | None = None

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        assert isinstance(transport, asyncio.Transport)
        self.transport = transport
        self._clients.add(self)
        self.send(_hello(self._station.environment.options))
        self.update()

    def connection_lost(self, error: Exception | None) -> None:
        self._clients.discard(self)
        self._station.publisher.status_changed()  # it may have been the last console

    def data_received(self, data: bytes) -> None:
        lines = (self._unread + data).split(b"\n")
        self._unread = lines.pop()
        if len(self._unread) > _LONGEST_REQUEST_BYTES:
            self.transport.abort()
        for line in lines:
            try:
                self._obey(msgspec.json.decode(line, type=wire.ToStation))
            except (SatconsoleError, ValueError) as error:
                self.send(wire.Reply(str(error)))

    def send(self, message: wire.ToClient) -> None:
        if self.transport.get_write_buffer_size() > _HOPELESS_BYTES:
            self.transport.abort()
        elif not self.transport.is_closing():
            self.transport.write(wire.line(message))

    def update(self) -> None:
        if self.transport.get_write_buffer_size() >= _BEHIND_BYTES:
            return  # a later one will do
        status = self._station.status()
        if status.schedule is self._schedule_sent:
            self.send(wire.Update(replace(status, schedule=ScheduleStatus()), same_schedule=True))
        else:
            self._schedule_sent = status.schedule
            self.send(wire.Update(status))

    def _obey(self, message: wire.ToStation) -> None:
        if isinstance(message, wire.Attach):
            self.is_console = True
            self._on_console()
            for event in self._station.publisher.recent_events:
                self.send(wire.Happened(event))
        else:
            self._station.execute(message.command)
            self.update()
            self.send(wire.Reply())


class Server:
    def __init__(self, station: Station) -> None:
        self._station = station
        self._clients: set[_Client] = set()
        self._had_console = False
        self._update_timer: asyncio.TimerHandle | None = None

    @contextlib.asynccontextmanager
    async def listening(self) -> AsyncIterator[Self]:
        """Open the socket. The caller holds the Station's lock, so one already there is dead."""
        locations = self._station.environment.locations
        path = wire.run_folder(locations) / wire.SOCKET_NAME
        path.unlink(missing_ok=True)
        loop = asyncio.get_running_loop()
        with wire.socket_address(locations) as address:
            listener = await loop.create_unix_server(self._new_client, address)
        path.chmod(0o600)
        self._station.publisher.listen_to_events(self._tell)
        try:
            with self._station.publisher.watching_status(self._update_soon):
                yield self
        finally:
            listener.close()
            path.unlink(missing_ok=True)

    async def until_deserted(self) -> None:
        """Return once no console is attached and the Station has nothing left to do."""
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(_FIRST_CONSOLE_S):
                await self._station.until(lambda: self._had_console)
        while not self._is_deserted():
            await self._station.until(self._is_deserted)
            await asyncio.sleep(_LINGER_S)

    def _is_deserted(self) -> bool:
        has_console = any(client.is_console for client in self._clients)
        return not has_console and not self._station.has_work

    def _new_client(self) -> _Client:
        return _Client(self._station, self._clients, on_console=self._note_console)

    def _note_console(self) -> None:
        self._had_console = True

    def _tell(self, event: Event) -> None:
        for client in list(self._clients):
            client.send(wire.Happened(event))

    def _update_soon(self) -> None:
        if self._clients and not self._update_timer:
            delay_s = _UPDATE_INTERVAL_S * self._station.clock.speed
            delay_s = min(delay_s, _LONGEST_UPDATE_INTERVAL_S)
            self._update_timer = asyncio.get_running_loop().call_later(delay_s, self._update)

    def _update(self) -> None:
        self._update_timer = None
        for client in list(self._clients):
            client.update()


def _hello(options: Options) -> wire.Hello:
    return wire.Hello(
        version=__version__,
        pid=os.getpid(),
        config=os.path.abspath(options.config) if options.config else None,
        elements=tuple(os.path.abspath(path) for path in options.elements),
        qth=options.qth,
        time=options.time,
    )
