"""The talk with the operator, and the record of what it brought."""

from collections.abc import Callable
from typing import Protocol, TypeVar

from satconsole.setup.doctor import Finding, Result

Answer = TypeVar("Answer")
_SKIPS = ("", "skip")
_MOST_TRIES = 5  # a pipe may repeat a bad answer for ever


class Operator(Protocol):
    @property
    def stop_keys(self) -> str:
        """What the operator presses to stop the antenna."""

    def tell(self, message: str) -> None: ...

    async def answer(self, question: str) -> str:
        """Return the line that was typed. It is empty at the end of the input."""


class Interview:
    def __init__(self, operator: Operator) -> None:
        self.findings: list[Finding] = []
        # Answers are kept as they were understood: what was typed could be anything.
        self.answers: list[tuple[str, str]] = []
        self._operator = operator

    def tell(self, message: str) -> None:
        self._operator.tell(message)

    def tell_how_to_stop(self) -> None:
        self.tell(f"Stand where you can see the mast. {self._operator.stop_keys} stops it at once.")

    def note(self, check: str, result: Result, message: str) -> None:
        self.findings.append(Finding(check, result, message))
        self.tell(f"{check}, {result}: {message}")

    async def permits(self, question: str) -> bool:
        """Return whether the answer is yes. The first question of all is asked only once."""
        tries = _MOST_TRIES if self.answers else 1
        answer = await self.ask(f"{question} [y/N]", _parse_yes_or_no, tries)
        return answer == "yes"

    async def confirms(self, question: str) -> bool | None:
        """Return None if the question is skipped."""
        answer = await self.ask(f"{question} [y/n, Enter skips]", _parse_yes_or_no)
        if answer is None:
            return None
        return answer == "yes"

    async def ask(
        self, question: str, parse: Callable[[str], Answer], tries: int = _MOST_TRIES
    ) -> Answer | None:
        """Return None if the question is skipped. `parse` raises ValueError with a remedy."""
        for _ in range(tries):
            typed = await self._operator.answer(question)
            typed = typed.strip().lower()
            if typed in _SKIPS:
                break
            try:
                answer = parse(typed)
            except ValueError as error:
                self.tell(str(error))
                continue
            self.answers.append((question, str(answer)))
            return answer
        self.answers.append((question, "skipped"))
        return None


def _parse_yes_or_no(typed: str) -> str:
    if typed in ("y", "yes"):
        return "yes"
    if typed in ("n", "no"):
        return "no"
    raise ValueError("That is neither y nor n.")
