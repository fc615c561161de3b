"""The options that every command takes."""

from dataclasses import dataclass, field
from pathlib import Path


@dataclass
class Options:
    config: Path | None = None
    profile: str = ""
    elements: list[Path] = field(default_factory=list)
    qth: str | None = None
    time: str | None = None
    speed: float = 1.0
    zone: str | None = None
    trace: Path | None = None
    json: bool = False
    ascii: bool = False
    demo: bool = False
    low_bandwidth: bool = False
