"""The script language: text to commands."""

import re
from collections.abc import Callable
from typing import Literal, NamedTuple, TypeVar, get_args

from msgspec.structs import replace

from satconsole.common.errors import InputError, suggest
from satconsole.common.text import parse_number, plain
from satconsole.common.times import parse_duration, parse_offset, parse_time
from satconsole.station import commands
from satconsole.tuning.frequency import parse_frequency, parse_shift
from satconsole.tuning.tuner import Correction

MAX_SCRIPT_BYTES = 1_000_000
_LARGEST_NUDGE_DEG = 180
_LARGEST_SHIFT_HZ = 1e6
_STRAIGHT_QUOTES = str.maketrans("“”„", '"""')
_Choice = TypeVar("_Choice", bound=str)


class Wait(NamedTuple):
    kind: Literal["aos", "los", "for", "until"]
    seconds: float = 0.0


Step = commands.Command | Wait


class Line(NamedTuple):
    number: int
    text: str
    step: Step


class _UsageError(Exception):
    pass


def parse_script(text: str, first_line: int = 1) -> tuple[list[Line], list[tuple[int, str]]]:
    """The lines that make sense, and the number and fault of each that does not."""
    lines, faults = [], []
    for number, whole in enumerate(text.translate(_STRAIGHT_QUOTES).split("\n"), first_line):
        code = re.match(r'(?:"[^"]*"|[^#])*', whole)
        for statement in re.findall(r'(?:"[^"]*"|[^;])+', code[0] if code else ""):
            try:
                if statement := plain(statement):
                    lines.append(Line(number, statement, parse_step(statement)))
            except InputError as error:
                faults.append((number, str(error)))
    return lines, faults


def parse_step(text: str) -> Step:
    verb, _, rest = plain(text).partition(" ")
    if verb.lower() not in VERBS:
        raise InputError(f"'{verb[:40]}' is not a command. {suggest(verb, VERBS)}")
    usage, parse = VERBS[verb.lower()]
    try:
        return parse(rest)
    except (_UsageError, ValueError) as error:
        raise InputError(f"{f'{error}. ' if str(error) else ''}Write it as: {usage}") from None


def _name(text: str) -> str:
    if not text.strip("\"' "):
        raise _UsageError
    return text[1:-1] if text[0] == text[-1] and text[0] in "\"'" else text


def _bare(command: commands.Command) -> Callable[[str], Step]:
    def parse(rest: str) -> Step:
        if rest:
            raise _UsageError
        return command

    return parse


def _choice(text: str, choices: tuple[_Choice, ...]) -> _Choice:
    for choice in choices:
        if choice == text.lower():
            return choice
    raise _UsageError


def _angles(text: str) -> tuple[float, float]:
    words = [word.rstrip(",°") for word in text.split()]
    if len(words) != 2:
        raise _UsageError
    return parse_number(words[0]), parse_number(words[1])


def _nudge(text: str) -> Step:
    angles_deg = _angles(text)
    if max(map(abs, angles_deg)) > _LARGEST_NUDGE_DEG:
        raise _UsageError(f"A nudge is at most {_LARGEST_NUDGE_DEG}°")
    return commands.Nudge(*angles_deg)


def _transponder(text: str) -> Step:
    if match := re.fullmatch(r'("[^"]*"|[^"]*?) for (.+)', text, re.IGNORECASE):
        return commands.ChooseTransponder(_name(match[1]), _name(match[2]))
    return commands.ChooseTransponder(_name(text))


def _tune(text: str) -> Step:
    words = re.sub(r"(?<=\d) (?=[kmg]?hz)", "", text.lower()).split()
    if inverting := words[-1:] == ["inverting"]:
        words.pop()
    if len(words) not in ((2,) if inverting else (1, 2)):
        raise _UsageError
    return commands.Tune(
        parse_frequency(words[0]), parse_frequency(words[1]) if words[1:] else None, inverting
    )


def _small_shift_hz(text: str) -> float:
    if not text or abs(shift_hz := parse_shift(text)) > _LARGEST_SHIFT_HZ:
        raise _UsageError("Give an amount of at most 1 MHz")
    return shift_hz


def _calibrate(setting: str) -> Callable[[str], Step]:
    return lambda text: commands.Calibrate(
        setting, None if text.lower() == "reset" else _small_shift_hz(text)
    )


def _wait(text: str) -> Step:
    if not text:
        raise _UsageError
    if text.lower() in ("aos", "los"):
        return Wait("aos" if text.lower() == "aos" else "los")
    if text.lower().startswith("until "):
        return Wait("until", parse_time(text[6:]))
    return Wait("for", parse_duration(text))


def _auto(text: str) -> Step:
    if text.lower() in ("", "off"):
        return commands.Auto(() if text else None)
    wishes: list[commands.Wish] = []
    for word in re.findall(r'(?:"[^"]*"|\d,\d(?!\d)|[^\s,"])+', text):
        key, equals, value = word.partition("=")
        if not equals or key.startswith('"'):
            wishes.append(commands.Wish(_name(word)))
        elif (
            wishes
            and key.lower() == "min"
            and -10 <= (peak_deg := parse_number(value.rstrip("°"))) <= 90
        ):
            wishes[-1] = replace(wishes[-1], min_peak_deg=peak_deg)
        elif wishes and key.lower() == "transponder":
            wishes[-1] = replace(wishes[-1], transponder=_name(value))
        else:
            raise _UsageError(f"'{word}' is out of place or out of range")
    if not wishes:
        raise _UsageError
    return commands.Auto(tuple(wishes))


def _pass_request(take: bool) -> Callable[[str], Step]:
    def parse(text: str) -> Step:
        match = re.fullmatch(r"(.+) at (\d{4}-.*)", text, re.IGNORECASE)
        return commands.ChoosePass(
            _name(match[1] if match else text), take, parse_time(match[2]) if match else None
        )

    return parse


def _timing(text: str) -> Step:
    satellite, _, offset = text.rpartition(" ")
    return commands.SetTiming(_name(satellite), parse_offset(offset))


def _is_on(text: str) -> bool:
    return _choice(text, ("on", "off")) == "on"


def _connect(wanted: bool) -> Callable[[str], Step]:
    return lambda text: commands.Connect(
        _choice(text or "all", ("rotator", "radio", "all")), wanted
    )


VERBS: dict[str, tuple[str, Callable[[str], Step]]] = {
    "track": ("track SAT", lambda text: commands.Track(_name(text))),
    "stop": ("stop", _bare(commands.Stop())),
    "park": ("park", _bare(commands.Park())),
    "point": ("point AZ EL", lambda text: commands.Point(*_angles(text))),
    "nudge": ("nudge AZ EL", _nudge),
    "transponder": ("transponder NAME [for SAT]", _transponder),
    "tune": ("tune DOWN [UP] [inverting]", _tune),
    "shift": ("shift +1kHz", lambda text: commands.Shift(_small_shift_hz(text))),
    "trim": ("trim +700Hz | trim reset", _calibrate("uplink_trim_hz")),
    "offset": ("offset -200Hz | offset reset", _calibrate("receive_offset_hz")),
    "follow": ("follow on|off", lambda text: commands.SetTuning(follow_dial=_is_on(text))),
    "lock": ("lock on|off", lambda text: commands.SetTuning(lock_links=_is_on(text))),
    "correct": (
        "correct both|downlink|uplink|off",
        lambda text: commands.SetTuning(correct=_choice(text, get_args(Correction))),
    ),
    "arm": ("arm", _bare(commands.Arm())),
    "connect": ("connect [rotator|radio]", _connect(True)),
    "disconnect": ("disconnect [rotator|radio]", _connect(False)),
    "wait": ("wait aos | wait los | wait 30s | wait until ISO", _wait),
    "auto": ('auto SAT [min=20] [transponder="NAME"] SAT... | auto | auto off', _auto),
    "take": ("take SAT [at ISO]", _pass_request(True)),
    "skip": ("skip SAT [at ISO]", _pass_request(False)),
    "timing": ("timing SAT +4s", _timing),
    "mark": ("mark", _bare(commands.Mark())),
    "status": ("status", _bare(commands.ReportStatus())),
    "shutdown": ("shutdown", _bare(commands.Shutdown())),
}
