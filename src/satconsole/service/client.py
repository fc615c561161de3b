"""The other end of a Station's socket."""

import contextlib
import socket
import threading
import time
from collections.abc import Iterator

import msgspec

from satconsole.common.errors import InputError, SatconsoleError
from satconsole.common.version import __version__
from satconsole.config.locations import Locations
from satconsole.service import wire
from satconsole.service.handle import StationHandle
from satconsole.service.locks import wait_until_unlocked
from satconsole.station.commands import Command, Shutdown
from satconsole.station.status import Status

_ANSWER_S = 10.0
_RECONNECT_S = 1.0


class NotRunningError(SatconsoleError):
    pass


class Connection:
    def __init__(self, locations: Locations, any_version: bool = False) -> None:
        self._locations = locations
        self._socket = socket.socket(socket.AF_UNIX)
        self._socket.settimeout(_ANSWER_S)
        self._lines = self._socket.makefile("rb")
        self.status = Status(time_s=time.time())
        try:
            with wire.socket_address(locations) as address:
                self._socket.connect(address)
            self.hello = msgspec.json.decode(self._lines.readline(), type=wire.Hello)
        except TimeoutError:
            self.close()
            raise SatconsoleError(
                "The Station does not answer. End its process, and start it again."
            ) from None
        except (OSError, msgspec.DecodeError):
            self.close()
            raise NotRunningError(
                "No Station is running. Start one with `satconsole` or `satconsole serve`."
            ) from None
        if self.hello.version != __version__ and not any_version:
            self.close()
            raise SatconsoleError(
                f"The running Station is version {self.hello.version}, and this is {__version__}. "
                "When no pass is under way, run `satconsole do shutdown` and start it again."
            )

    def send(self, message: wire.ToStation) -> None:
        self._socket.sendall(wire.line(message))

    def messages(self, patient: bool = True) -> Iterator[wire.ToClient]:
        """Yield what comes until the Station hangs up, keeping `status` up to date."""
        self._socket.settimeout(None if patient else _ANSWER_S)
        with contextlib.suppress(OSError, ValueError):
            for line in iter(self._lines.readline, b""):
                try:
                    message: wire.ToClient = msgspec.json.decode(line, type=wire.ToClient)
                except msgspec.DecodeError:  # from another version
                    continue
                if isinstance(message, wire.Update):
                    self._take_update(message)
                yield message

    def first_status(self) -> Status:
        for message in self.messages(patient=False):
            if isinstance(message, wire.Update):
                return self.status
        raise NotRunningError("The Station has just ended. Start it again.")

    def execute(self, command: Command) -> None:
        self.send(wire.Request(command))
        for message in self.messages(patient=False):
            if not isinstance(message, wire.Reply):
                continue
            if message.error:
                raise InputError(message.error)
            return
        raise SatconsoleError(
            "The Station did not confirm the command. Check it with `satconsole status`."
        )

    def shut_down(self) -> None:
        """End the Station, and return when its devices and locks are free."""
        self.execute(Shutdown())
        for _ in self.messages():
            pass
        wait_until_unlocked(self._locations)

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self._socket.shutdown(socket.SHUT_RDWR)  # wakes a thread that is reading
        self._lines.close()
        self._socket.close()

    def _take_update(self, update: wire.Update) -> None:
        status = update.status
        if update.same_schedule:
            status = msgspec.structs.replace(status, schedule=self.status.schedule)
        self.status = status


class RemoteStation(StationHandle):
    """A Station in another process. If that ends, this attaches to the next one to start."""

    outlives_console = True

    def __init__(self, locations: Locations, connection: Connection) -> None:
        super().__init__()
        self._locations = locations
        self._closed = threading.Event()
        self._attach(connection)
        threading.Thread(target=self._listen, name="station client", daemon=True).start()

    def submit(self, command: Command) -> None:
        try:
            self._connection.send(wire.Request(command))
        except OSError:
            self._refused(
                "The Station is not running, so the command went nowhere. "
                "Quit, and start satconsole again."
            )

    def close(self) -> None:
        self._closed.set()
        self._connection.close()

    def _attach(self, connection: Connection) -> None:
        self._received(connection.first_status())
        connection.send(wire.Attach())
        self._connection = connection
        self.is_running = True

    def _listen(self) -> None:
        while self.is_running:
            for message in self._connection.messages():
                self._take(message)
            self.is_running = False
            self._connection.close()
            self._received(Status(time_s=self.now_s(), mode=self.status.mode))
            self._wait_for_next_station()

    def _take(self, message: wire.ToClient) -> None:
        if isinstance(message, wire.Update):
            self._received(self._connection.status)
        elif isinstance(message, wire.Happened):
            self._events.append(message.event)
        elif isinstance(message, wire.Reply) and message.error:
            self._refused(message.error)

    def _wait_for_next_station(self) -> None:
        while not self.is_running and not self._closed.wait(_RECONNECT_S):
            with contextlib.suppress(SatconsoleError, OSError):
                self._attach(Connection(self._locations))
