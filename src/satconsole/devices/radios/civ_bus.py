"""One command at a time on a CI-V bus that may echo, collide and carry other traffic."""

import asyncio
from collections import deque
from collections.abc import Callable

from satconsole.devices.errors import NoAnswerError, RefusedError
from satconsole.devices.links import Link
from satconsole.devices.radios import civ
from satconsole.devices.timebase import loop_time_s

_ATTEMPTS = 3
_COLLISION_PAUSE_S = 0.03


class CivBus:
    def __init__(self, link: Link, address: int, baud: int, on_dial: Callable[[int], None]) -> None:
        self._link, self._address, self._on_dial = link, address, on_dial
        self._timeout_s = 0.4 + 400 / baud
        self._decoder = civ.Decoder()
        self._events: deque[civ.Frame | civ.Collision] = deque()
        self._echoed = False
        link.read_waiting()  # left from an earlier conversation

    async def ask(self, body: bytes) -> bytes:
        """A read: gives the answer's data."""
        return (await self._exchange(body, answer_start=body))[len(body) :]

    async def tell(self, body: bytes) -> None:
        await self._exchange(body, answer_start=civ.OK)

    async def _exchange(self, body: bytes, answer_start: bytes) -> bytes:
        self._echoed = False
        # An exchange done twice is undone.
        for _ in range(1 if body == civ.EXCHANGE else _ATTEMPTS):
            self._events += self._decoder.feed(self._link.read_waiting())
            while self._events:
                self._answer_in(self._events.popleft())
            self._link.write(civ.request(self._address, body))
            answer = await self._answer(answer_start)
            if answer == civ.NG:
                raise RefusedError(f"The radio refused CI-V command {body.hex(' ').upper()}.")
            if answer:
                return answer
        hint = (
            "The bus echoes, so the cable is fine: check"
            if self._echoed
            else "Check the cable, and"
        )
        raise NoAnswerError(
            f"No answer from CI-V address {self._address:02X} on {self._link.name}. "
            f"{hint} that the radio is on, and that `civ_address` and `baud` match its menu."
        )

    async def _answer(self, answer_start: bytes) -> bytes | None:
        deadline_s = loop_time_s() + self._timeout_s
        while data := await self._link.read(deadline_s):
            self._events += self._decoder.feed(data)
            # Frames behind the answer stay queued: the caller must note its write before they are judged.
            while self._events:
                event = self._events.popleft()
                if isinstance(event, civ.Collision):
                    await asyncio.sleep(_COLLISION_PAUSE_S)
                    return None
                answer = self._answer_in(event)
                if answer == civ.NG or answer.startswith(answer_start):
                    return answer
        return None

    def _answer_in(self, event: civ.Frame | civ.Collision) -> bytes:
        if isinstance(event, civ.Frame):
            self._echoed |= event.sender == civ.CONTROLLER
            if event.sender == self._address and event.to == civ.CONTROLLER:
                return event.body
            announced = (
                event[:2] == (civ.BROADCAST, self._address)
                and event.body[:1] == civ.ANNOUNCE_FREQUENCY
            )
            if announced and (frequency_hz := civ.decode_frequency(event.body[1:])):
                self._on_dial(frequency_hz)
        return b""
