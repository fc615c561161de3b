"""What reading a file gives: the good records, and a report on each bad one."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Generic, TypeVar

Record = TypeVar("Record")


@dataclass
class Loaded(Generic[Record]):
    source: str
    records: list[Record] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)

    def reject(self, line: int, cause: object) -> None:
        self.problems.append(f"{self.source}, line {line}: {cause}")


def joined(parts: Iterable[Loaded[Record]]) -> tuple[list[Record], list[str]]:
    """The records and the problems of several files or pages, in order."""
    records: list[Record] = []
    problems: list[str] = []
    for part in parts:
        records += part.records
        problems += part.problems
    return records, problems
