"""Carries a Station's news to whoever has asked for it."""

import asyncio
import contextlib
from collections import deque
from collections.abc import Callable, Iterator

from satconsole.environment.clock import Clock
from satconsole.station.events import Event, EventListener, Happening

StatusWatcher = Callable[[], None]
_EVENTS_KEPT = 200


class Publisher:
    """An event is handed to each listener. A watcher is only told that the status may have changed.

    A snapshot costs time, so it is made only for a watcher that then asks for one.
    """

    def __init__(self, clock: Clock) -> None:
        self.recent_events: deque[Event] = deque(maxlen=_EVENTS_KEPT)
        self.has_seen_failure = False
        self._clock = clock
        self._event_listeners: list[EventListener] = []
        self._status_watchers: list[StatusWatcher] = []

    def listen_to_events(self, listener: EventListener) -> None:
        self._event_listeners.append(listener)

    @contextlib.contextmanager
    def watching_status(self, watcher: StatusWatcher) -> Iterator[None]:
        self._status_watchers.append(watcher)
        try:
            yield
        finally:
            self._status_watchers.remove(watcher)

    def emit(self, what: Happening) -> None:
        event = Event(self._clock.now_s(), what)
        if event.is_failure:
            self.has_seen_failure = True
        self.recent_events.append(event)
        for listener in list(self._event_listeners):
            listener(event)

    def status_changed(self) -> None:
        for watcher in list(self._status_watchers):
            watcher()

    async def until(self, condition: Callable[[], object]) -> None:
        """Wait until the condition holds. It is tried now, and whenever the status changes."""
        met = asyncio.Event()

        def check() -> None:
            if condition():
                met.set()

        with self.watching_status(check):
            check()
            await met.wait()
