"""What Hamlib's two daemons share."""

import re

_MEANINGS = {
    -1: "bad argument", -2: "bad configuration", -4: "not implemented", -5: "the device timed out", -6: "I/O error",
    -8: "protocol error", -9: "refused by the device", -11: "not available", -20: "powered off",
    -21: "beyond its limits",
}  # fmt: skip


def report_code(line: str) -> int | None:
    match = re.fullmatch(r"RPRT (-?\d{1,3})", line)
    return int(match[1]) if match else None


def describe_code(code: int) -> str:
    return f"RPRT {code}" + (f" ({_MEANINGS[code]})" if code in _MEANINGS else "")


def number(text: str) -> float | None:
    """The daemon's locale may give a decimal comma."""
    return (
        float(text.replace(",", "."))
        if re.fullmatch(r"-?\d{1,12}(?:[.,]\d+)?", text, re.ASCII)
        else None
    )
