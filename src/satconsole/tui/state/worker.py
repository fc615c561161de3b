"""Orbit work, done off the interface's thread. The interface asks, and draws whatever is ready.

    idle ──asked──▶ busy ──nothing waits──▶ idle, after calling `on_idle`
    idle or busy ──close──▶ closed, once the computation in hand is done

A question has a topic (what it is for), a subject (what it is about) and a moment (for when).

What always holds:

- Asking never waits for a computation.
- A topic has at most one question waiting: a newer one replaces it, and keeps its turn.
- A question that is the same as the topic's last is not worked out again.
- An answer for an earlier moment may be given, but never one about another subject.
- `on_idle` has been called by the time `is_idle` is true again.
"""

import logging
import threading
from collections.abc import Callable, Hashable
from contextlib import AbstractContextManager
from typing import Any, Literal, NamedTuple, TypeVar

Value = TypeVar("Value")
Topic = Literal[
    "catalog",
    "index",
    "close-up",
    "overview",
    "rows",
    "ground track",
    "passes",
    "group passes",
    "next passes of the group",
    "next passes on screen",
    "path",
    "mutual",
    "study",
]


class _Question(NamedTuple):
    subject: Hashable
    compute: Callable[[], Any]


class _Answer(NamedTuple):
    subject: Hashable
    value: Any


class Worker:
    def __init__(self, on_idle: Callable[[], object]) -> None:
        """`on_idle` is called on the worker's thread."""
        self._on_idle = on_idle
        self._changed = threading.Condition()  # guards everything below
        self._asked: dict[Topic, tuple[Hashable, Hashable]] = {}  # the last subject and moment
        self._waiting: dict[Topic, _Question] = {}
        self._answers: dict[Topic, _Answer] = {}
        self._is_busy = False
        self._is_closed = False
        threading.Thread(target=self._work, name="orbits", daemon=True).start()

    @property
    def is_idle(self) -> bool:
        with self._changed:
            return not (self._waiting or self._is_busy)

    def get(
        self, topic: Topic, compute: Callable[[], Value], *, subject: Hashable, moment: Hashable
    ) -> Value | None:
        """Ask a question, and return the latest answer about its subject, if there is one yet."""
        with self._changed:
            if self._asked.get(topic) != (subject, moment):
                self._asked[topic] = (subject, moment)
                self._waiting[topic] = _Question(subject, compute)
                self._changed.notify()
            answer = self._answers.get(topic)
        if answer is None or answer.subject != subject:
            return None
        value: Value | None = answer.value
        return value

    def holding(self) -> AbstractContextManager[object]:
        """Return a context in which no computation starts."""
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
                question = self._waiting.pop(topic)
                self._is_busy = True
            try:
                value = question.compute()
            except Exception:  # one impossible orbit must not blank the whole console
                logging.getLogger(__name__).exception("Cannot work out %s", topic)
                value = None
            with self._changed:
                self._answers[topic] = _Answer(question.subject, value)
                if not self._waiting:
                    self._on_idle()
                self._is_busy = False
