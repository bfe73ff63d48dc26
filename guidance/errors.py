"""The errors of the ground side. The flight calls report status and never raise."""

import contextlib
from collections.abc import Iterator
from numbers import Real


class InfeasibleError(Exception):
    """The request is valid, but no acceptable manoeuvre was found. The message gives the reason and the figures.

    If a date cannot be met, its attribute `earliest_s` is the shortest duration that works. Otherwise that is None.
    """

    def __init__(self, message: str, earliest_s: float | None = None) -> None:
        super().__init__(message)
        self.earliest_s = earliest_s


class FormatError(ValueError):
    """A plan, snapshot or log cannot be used. The message gives the reason."""


def require_between(name: str, value: object, low: float, high: float) -> None:
    is_number = type(value) in (float, int) or (isinstance(value, Real) and not isinstance(value, bool))
    if not (is_number and low <= value <= high):  # type: ignore[operator]
        raise ValueError(f"{name} must be a number from {low:g} to {high:g}, not {value!r}")


@contextlib.contextmanager
def reading(what: str) -> Iterator[None]:
    """An impossible value in a stored file means that it is damaged."""
    try:
        yield
    except FormatError:
        raise
    except ValueError as error:
        raise FormatError(f"this {what} is damaged: {error}") from None
