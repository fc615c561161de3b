"""Orbit work, done off the interface's thread. The interface asks, and draws whatever is ready."""

import logging
import threading
from collections.abc import Callable, Hashable
from contextlib import AbstractContextManager
from typing import Any, Literal, TypeVar

Result = TypeVar("Result")
Topic = Literal[
    "catalog",
    "index",
    "close-up",
    "rows",
    "overview",
    "ground track",
    "passes",
    "group",
    "sorting",
    "on screen",
    "path",
    "mutual",
    "study",
]


class Worker:
    def __init__(self, on_idle: Callable[[], object]) -> None:
        self._on_idle = on_idle
        self._changed = threading.Condition()
        self._waiting: dict[Topic, tuple[Hashable, Callable[[], Any]]] = {}
        self._asked: dict[Topic, tuple[Hashable, Hashable]] = {}
        self._results: dict[Topic, tuple[Hashable, Any]] = {}
        self._is_busy = self._is_closed = False
        threading.Thread(target=self._work, name="orbits", daemon=True).start()

    @property
    def is_idle(self) -> bool:
        with self._changed:
            return not (self._waiting or self._is_busy)

    def get(
        self, topic: Topic, subject: Hashable, moment: Hashable, compute: Callable[[], Result]
    ) -> Result | None:
        """The latest result about this subject, perhaps for an earlier moment. The newest request wins."""
        with self._changed:
            if self._asked.get(topic) != (subject, moment):
                self._asked[topic], self._waiting[topic] = (subject, moment), (subject, compute)
                self._changed.notify()
            about, result = self._results.get(topic, (None, None))
        return result if about == subject else None

    def holding(self) -> AbstractContextManager[object]:
        """Nothing starts until the end of the block."""
        return self._changed

    def close(self) -> None:
        with self._changed:
            self._is_closed = True
            self._changed.notify()

    def _work(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._waiting or self._is_closed)
                if self._is_closed:
                    return
                topic = next(iter(self._waiting))
                (subject, compute), self._is_busy = self._waiting.pop(topic), True
            try:
                result = compute()
            except Exception:  # one impossible orbit must not blank the whole console
                logging.getLogger(__name__).exception("Cannot work out %s", topic)
                result = None
            with self._changed:
                self._results[topic] = subject, result
                if not self._waiting:
                    self._on_idle()
                self._is_busy = False
