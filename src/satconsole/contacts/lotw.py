"""The names under which Logbook of the World takes satellites."""

import re

from satconsole.catalog.names import name_key

# Most go by their designator. These have another name there, or are catalogued without theirs.
_BY_NUMBER = {
    40074: "UKUBE1",
    40908: "CAS-3H",
    42759: "CAS-4B",
    42761: "CAS-4A",
    44530: "TAURUS",
    59112: "SONATE",
}
_SECOND_TEVEL = re.compile(r"tevel 2 (?P<number>\d)")


def lotw_name(norad: int, usual_name: str) -> str:
    """`usual_name` is the operators' name for it, and never an alias of the user's own."""
    if norad in _BY_NUMBER:
        return _BY_NUMBER[norad]
    name, _, _ = usual_name.partition(" (")
    key = name_key(name)
    if key == "iss":  # its modules and visitors have numbers of their own
        return "ARISS"
    tevel = _SECOND_TEVEL.fullmatch(key)
    if tevel:
        return f"TEV2-{tevel['number']}"
    return name.upper()
