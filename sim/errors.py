"""Bad input."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """A scenario or a file cannot be used. The message names the file, the key or line, and the fix."""


def suggestion(word: str, known: Iterable[str]) -> str:
    choices = list(known)
    close = [choice for choice in choices if choice.startswith(word + "_")] or difflib.get_close_matches(
        word, choices, 1
    )
    return f"did you mean {close[0]}?" if close else f"use one of {', '.join(choices)}"


def excerpt(value: object, limit: int = 60) -> str:
    """A user's value as it may stand in a message: short, and with control characters spelled out."""
    text = repr(value)
    return text if len(text) <= limit else text[: limit - 3] + "..."
