"""What reading a file gives: the good records, and a report on each bad one."""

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
