"""Numbers as they stand in the set-up screen's fields."""

from satconsole.common.text import parse_number
from satconsole.pointing.mount import Range


def range_text(range_deg: Range) -> str:
    low_deg, high_deg = range_deg
    return f"{low_deg:g} to {high_deg:g}"


def numbers_in(text: str) -> list[float]:
    """Return the numbers in a text such as `0° to 450°`, or none if it holds anything else."""
    numbers = []
    for word in text.replace(" to ", " ").split():
        try:
            number = parse_number(word.rstrip(",°"))
        except ValueError:
            return []
        if number.is_integer():
            number = int(number)  # so that the config says 180, not 180.0
        numbers.append(number)
    return numbers
