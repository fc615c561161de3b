"""Serves a Station on its Unix socket. Nothing here ever waits for a client."""

import asyncio
import contextlib
import os
from collections.abc import AsyncIterator, Callable

import msgspec

from satconsole.common.errors import SatconsoleError
from satconsole.common.version import __version__
from satconsole.service import wire
from satconsole.station.station import Station
from satconsole.station.status import Event, ScheduleStatus

_UPDATE_INTERVAL_S = 0.2
_BEHIND_BYTES, _HOPELESS_BYTES = 64_000, 2_000_000
_LONGEST_REQUEST_BYTES = 64_000
_FIRST_CONSOLE_S, _LINGER_S = 30.0, 1.0


class _Client(asyncio.Protocol):
    def __init__(self, server: "Server") -> None:
        self._server, self._unread = server, b""
        self._schedule_sent: ScheduleStatus | None = None
        self.is_console = False

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        assert isinstance(transport, asyncio.Transport)
        self.transport, options = transport, self._server.station.environment.options
        self._server.clients.add(self)
        config = os.path.abspath(options.config) if options.config else None
        elements = tuple(map(os.path.abspath, options.elements))
        self.send(wire.Hello(__version__, os.getpid(), config, elements, options.qth, options.time))
        self.update()

    def connection_lost(self, error: Exception | None) -> None:
        self._server.clients.discard(self)
        self._server.consoles_changed()

    def data_received(self, data: bytes) -> None:
        *lines, self._unread = (self._unread + data).split(b"\n")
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
        if self.transport.get_write_buffer_size() < _BEHIND_BYTES:  # otherwise a later one will do
            status = self._server.station.status()
            same, self._schedule_sent = status.schedule is self._schedule_sent, status.schedule
            self.send(
                wire.Update(
                    msgspec.structs.replace(status, schedule=ScheduleStatus()) if same else status,
                    same,
                )
            )

    def _obey(self, message: wire.ToStation) -> None:
        if isinstance(message, wire.Attach):
            self.is_console = self._server.had_console = True
            for event in self._server.station.recent_events:
                self.send(wire.Happened(event))
        else:
            self._server.station.execute(message.command)
            self.update()
            self.send(wire.Reply())


class Server:
    def __init__(self, station: Station) -> None:
        self.station = station
        self.clients: set[_Client] = set()
        self.had_console = False
        self.consoles_changed: Callable[[], object] = lambda: None
        self._update_timer: asyncio.TimerHandle | None = None

    @contextlib.asynccontextmanager
    async def listening(self) -> AsyncIterator["Server"]:
        """The caller holds the Station's lock, so a socket that is already there is a dead one."""
        locations = self.station.environment.locations
        path = wire.run_folder(locations) / wire.SOCKET_NAME
        path.unlink(missing_ok=True)
        with wire.socket_address(locations) as address:
            listener = await asyncio.get_running_loop().create_unix_server(
                lambda: _Client(self), address
            )
        path.chmod(0o600)
        self.station.listeners.append(self._tell)
        self.station.watchers.append(self._update_soon)
        try:
            yield self
        finally:
            listener.close()
            path.unlink(missing_ok=True)

    async def until_deserted(self) -> None:
        """Returns once no console is attached and the Station has nothing left to do."""

        def deserted() -> bool:
            return not (self.station.has_work or any(client.is_console for client in self.clients))

        self.consoles_changed = self.station.publish
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(_FIRST_CONSOLE_S):
                await self.station.until(lambda: self.had_console)
        while not deserted():
            await self.station.until(deserted)
            await asyncio.sleep(_LINGER_S)

    def _tell(self, event: Event) -> None:
        for client in list(self.clients):
            client.send(wire.Happened(event))

    def _update_soon(self) -> None:
        if self.clients and not self._update_timer:
            delay_s = _UPDATE_INTERVAL_S * self.station.clock.speed
            self._update_timer = asyncio.get_running_loop().call_later(
                min(delay_s, 600), self._update
            )

    def _update(self) -> None:
        self._update_timer = None
        for client in list(self.clients):
            client.update()
