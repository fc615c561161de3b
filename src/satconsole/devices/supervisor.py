"""Keeps one device's link open, for ever, whatever becomes of the others.

    off ──connect──▶ connecting ──▶ connected, silent or refusing ◀──▶ down

`connecting` lasts only until the first outcome, and `disconnect` leads from anywhere to `off`.
`silent` and `refusing` keep the link, and are the subclass's to report. `down` has lost it, and it
is opened again after 1, 2, 4, and then every 8 s.

What always holds:

- One task works the device, so only one exchange is ever under way.
- No exception leaves that task: a failing driver takes down its own link and nothing else.
- Urgent work, which is a stop, gets one attempt at once, even in a back-off or a shutdown.
- Each change of state is reported once.
"""

import abc
import asyncio
import logging
from collections.abc import Callable, Coroutine
from dataclasses import dataclass
from typing import Any, Literal

import msgspec

from satconsole.common.text import plain
from satconsole.devices.errors import DeviceError
from satconsole.devices.links import Link, Opener
from satconsole.devices.names import DeviceName
from satconsole.devices.timebase import Wakeup, loop_time_s

LinkState = Literal["connecting", "connected", "silent", "refusing", "down", "off"]
IDLE_POLL_S = 10.0
_FIRST_RETRY_S = 1.0
_LONGEST_RETRY_S = 8.0
_FAREWELL_S = 3.0


class LinkStatus(msgspec.Struct, frozen=True):
    device: DeviceName
    state: LinkState = "connecting"
    detail: str = ""

    @property
    def has_failed(self) -> bool:
        return self.state in ("silent", "refusing", "down")


@dataclass(frozen=True, kw_only=True)
class DeviceNews:
    """Whom the devices tell."""

    on_change: Callable[[], None]  # something that the status shows has changed
    on_link: Callable[[LinkStatus], None]
    on_fault: Callable[[str], None]  # the rotator was stopped, for this reason


class Supervised(abc.ABC):
    def __init__(self, device: DeviceName, opener: Opener, news: DeviceNews) -> None:
        self.link_status = LinkStatus(device)
        self._opener = opener
        self._news = news
        self._wakeup = Wakeup()
        self._wanted = False
        self._is_urgent = False
        self._task: asyncio.Task[None] | None = None
        self._retry_s = _FIRST_RETRY_S

    @abc.abstractmethod
    async def _session(self, link: Link) -> None:
        """Work the device while `_wanted`. Returning early asks for a fresh link at once."""

    @property
    def is_wanted(self) -> bool:
        return self._wanted

    def connect(self) -> None:
        self._wanted = True
        self._wakeup.set()
        if self._task is None or self._task.done():
            self.link_status = LinkStatus(self.link_status.device)
            self._task = asyncio.create_task(self._supervise())

    def disconnect(self) -> Coroutine[Any, Any, None]:
        """Disconnect at once. Await the result to know that the link has closed."""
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
        status = LinkStatus(self.link_status.device, state, plain(detail))
        if status != self.link_status:
            self.link_status = status
            self._news.on_link(status)

    async def _supervise(self) -> None:
        while self._wanted or self._is_urgent:
            self._is_urgent = False
            try:
                await self._use_a_new_link()
            except DeviceError as error:
                self._report("down", str(error))
            except Exception as error:
                logging.getLogger(__name__).exception("%s failed", self.link_status.device)
                self._report("down", f"Internal error in the driver: {error!r}. Please report it.")
            else:
                self._is_urgent = False  # the session has seen to it
                continue
            await self._back_off()

    async def _use_a_new_link(self) -> None:
        link = await self._opener()
        try:
            await self._session(link)
        finally:
            link.close()

    async def _back_off(self) -> None:
        until_s = loop_time_s() + self._retry_s
        self._retry_s = min(2 * self._retry_s, _LONGEST_RETRY_S)
        while self._wanted and not self._is_urgent and loop_time_s() < until_s:
            await self._wakeup.wait(until_s - loop_time_s())
