"""Keeps one device's link open, for ever, whatever becomes of the others."""

import abc
import asyncio
import logging
from collections.abc import Callable, Coroutine
from typing import Any, Literal

import msgspec

from satconsole.common.text import plain
from satconsole.devices.errors import DeviceError
from satconsole.devices.links import Link, Opener
from satconsole.devices.timebase import Wakeup

LinkState = Literal["connecting", "connected", "silent", "refusing", "down", "off"]
FAILED_STATES = ("silent", "refusing", "down")
IDLE_POLL_S = 10.0
_FIRST_RETRY_S, _LONGEST_RETRY_S = 1.0, 8.0
_FAREWELL_S = 3.0


class LinkStatus(msgspec.Struct, frozen=True):
    device: str
    state: LinkState = "connecting"
    detail: str = ""

    @property
    def has_failed(self) -> bool:
        return self.state in FAILED_STATES


class Supervised(abc.ABC):
    def __init__(self, device: str, opener: Opener) -> None:
        self.link_status = LinkStatus(device)
        self.on_change: Callable[[], None] = lambda: None
        self.on_link: Callable[[LinkStatus], None] = lambda status: None
        self._opener = opener
        self._wakeup = Wakeup()
        self._wanted = False
        self._is_urgent = False  # worth one attempt at once, even during a back-off or a shutdown
        self._task: asyncio.Task[None] | None = None
        self._retry_s = _FIRST_RETRY_S

    @abc.abstractmethod
    async def _session(self, link: Link) -> None:
        """Work the device while `_wanted`. Returning early asks for a fresh link at once."""

    def connect(self) -> None:
        self._wanted = True
        self._wakeup.set()
        if self._task is None or self._task.done():
            self.link_status = LinkStatus(self.link_status.device)
            self._task = asyncio.create_task(self._supervise())

    @property
    def is_wanted(self) -> bool:
        return self._wanted

    def disconnect(self) -> Coroutine[Any, Any, None]:
        """Takes effect at once. Await the result to know that the link has closed."""
        self._wanted = False
        self._wakeup.set()
        return self._wind_down()

    async def _wind_down(self) -> None:
        if self._task:
            await asyncio.wait([self._task], timeout=_FAREWELL_S)
            if not self._wanted:
                self._task.cancel()
                await asyncio.wait([self._task])
        if self._wanted:
            self.connect()  # it was asked for again meanwhile
        else:
            self._report("off")

    def _report(self, state: LinkState, detail: str = "") -> None:
        if state == "connected":
            self._retry_s = _FIRST_RETRY_S
        if (
            status := LinkStatus(self.link_status.device, state, plain(detail))
        ) != self.link_status:
            self.link_status = status
            self.on_link(status)

    async def _supervise(self) -> None:
        while self._wanted or self._is_urgent:
            self._is_urgent = False
            try:
                link = await self._opener()
                try:
                    await self._session(link)
                finally:
                    link.close()
                self._is_urgent = False
                continue
            except DeviceError as error:
                self._report("down", str(error))
            except (
                Exception
            ) as error:  # a fault of ours in one driver must not end the pass for the rest
                logging.getLogger(__name__).exception("%s failed", self.link_status.device)
                self._report("down", f"Internal error in the driver: {error!r}. Please report it.")
            await self._back_off()

    async def _back_off(self) -> None:
        loop = asyncio.get_running_loop()
        until_s = loop.time() + self._retry_s
        self._retry_s = min(2 * self._retry_s, _LONGEST_RETRY_S)
        while self._wanted and not self._is_urgent and loop.time() < until_s:
            await self._wakeup.wait(until_s - loop.time())
