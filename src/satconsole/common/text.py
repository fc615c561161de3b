"""Text as people and devices supply it, made safe to parse and to show."""

import codecs
import math
import re
import unicodedata

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ODD_SPACES = re.compile("[\u00a0\u2000-\u200a\u202f\u3000]")
# Byte-order marks left by joining files, zero-width spaces, and the end-of-file mark of DOS.
_INVISIBLE = re.compile("[\ufeff\u200b\x1a]")
_COLOUR_CODES = re.compile("\x1b\\[[0-9;]*m")
_ASCII_SIGNS = str.maketrans(
    {
        "°": " ",
        "–": "-",
        "—": "-",
        "−": "-",
        "…": "~",
        "·": "|",
        "×": "x",
        "→": ">",
        "±": "~",
        "ß": "ss",
    }
)


def decode(content: bytes) -> str:
    """Decode a file saved on any system, with plain spaces and `\\n` line ends."""
    text = _decode_any(content).replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if text.isascii():
        return text.replace("\x1a", "")
    text = unicodedata.normalize("NFC", text)
    return _ODD_SPACES.sub(" ", _INVISIBLE.sub("", text)).replace("\u2212", "-")


def _decode_any(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content.decode(encoding, errors="replace")
    # Mostly-ASCII UTF-16 without a mark shows itself by a zero in every second byte.
    head = content[:400]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2:
            return content.decode(encoding, errors="replace")
    # Byte by byte, so that a UTF-8 file with one pasted Windows name keeps the others.
    return content.decode("utf-8", errors="satconsole-windows")


def _as_windows_text(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", errors="replace"), error.end


codecs.register_error("satconsole-windows", _as_windows_text)


def plain(text: str) -> str:
    """One trimmed line without control characters, so that it cannot steer a terminal."""
    text = " ".join(text.split())
    return (
        text
        if text.isprintable()
        else "".join(filter(str.isprintable, _COLOUR_CODES.sub("", text)))
    )


def to_ascii(text: str) -> str:
    if text.isascii():
        return text
    letters = unicodedata.normalize("NFKD", text.translate(_ASCII_SIGNS))
    return "".join(c if c.isascii() else "?" for c in letters if not unicodedata.combining(c))


def parse_number(text: str) -> float:
    """Read a finite number with a decimal point or comma. Raises ValueError."""
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise ValueError(f"'{plain(text)[:40]}' is not a number")
    return number


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number} {noun if number == 1 else plural or noun + 's'}"


def excerpt(text: str) -> str:
    """The start of some unexpected content, without its markup, for an error message."""
    words = plain(re.sub(r"<[^<>]*>", " ", text[:2000]))
    return f'"{words[:160]}"' if words else "nothing"
