"""The one place that reads users' files."""

import codecs
import contextlib
import re
from pathlib import Path
from typing import NamedTuple

from sim.errors import InputError

MEGABYTE = 1_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark begins it
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w-]+)""")
_STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(0x80, 0x100)}


class Decoded(NamedTuple):
    text: str
    is_guessed: bool
    """Whether some bytes were in a code page that the file does not name."""


def unreadable(path: Path, error: OSError) -> InputError:
    return InputError(f"{path}: cannot be read ({error.strerror}). Check the path")


def read_bytes(path: Path, limit_mb: int) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(limit_mb * MEGABYTE + 1)
    except OSError as error:
        raise unreadable(path, error) from None
    except ValueError:
        raise InputError(f"{str(path)!r} is not a possible file name") from None
    if len(data) > limit_mb * MEGABYTE:
        raise InputError(f"{path}: is larger than the limit of {limit_mb} MB. Check the path, or cut the file down")
    return data


def read_text(path: Path, limit_mb: int) -> str:
    """The text with plain line ends and spaces, whichever way an editor saved it."""
    return read_decoded(path, limit_mb).text


def read_decoded(path: Path, limit_mb: int) -> Decoded:
    try:
        text, is_guessed = _decode(read_bytes(path, limit_mb))
    except UnicodeDecodeError:
        text, is_guessed = "\0", False
    text = text.rstrip("\0\x1a")
    if "\0" in text:
        raise InputError(f"{path}: is not a text file, or is cut short. Save it as plain text, in UTF-8")
    if "\r" in text:
        text = re.sub("(?<!\r)\r+\n|\r", "\n", text)
    return Decoded(text.replace("\ufeff", "").replace("\u00a0", " "), is_guessed)


def printable(text: str) -> str:
    """Users' text on one line, with nothing that a terminal or a line-based file would act on."""
    return "".join(character if character.isprintable() else " " for character in text).strip()


def _decode(data: bytes) -> Decoded:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return Decoded(data.decode(encoding), False)
    # Unmarked UTF-16: every format here is mostly ASCII, so every other byte is zero.
    head = data[:400]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros and zeros.count(0) > 0.6 * len(zeros):
            return Decoded(data.decode(encoding), False)
    try:
        return Decoded(data.decode("utf-8"), False)
    except UnicodeDecodeError:
        if declared := _XML_ENCODING.match(head):
            with contextlib.suppress(LookupError, UnicodeError):
                return Decoded(data.decode(declared[1].decode()), False)
        # Keys and numbers are ASCII, so the choice of code page can change only names and comments.
        return Decoded(data.decode("utf-8", errors="surrogateescape").translate(_STRAY_BYTES), True)
