"""Rows of a time tag, a position and a velocity, as every ephemeris has them."""

import re
from array import array
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.errors import InputError, excerpt
from sim.orbits.epoch import Epoch
from sim.orbits.frames import Floats

Row = tuple[int, str]
"""Its line, and its text."""

_DATE_GAP = re.compile(r"^(\d{4}[-/][-/\d]{3,5})\s+(?=\d\d?:)")
_PAST_THE_HOUR = re.compile(r"([0-5]\d):([0-5]\d(?:\.\d*)?)[Zz]?", re.ASCII)
_FEWEST_MACHINE_DECIMALS, _ENOUGH_DECIMALS = 4, 11


class Clock:
    """Turns time tags into seconds from an origin."""

    def __init__(self, origin: Epoch, scale: str, ut1_utc_s: float, *, takes_seconds: bool = False) -> None:
        self.origin, self.scale, self.ut1_utc_s, self._takes_seconds = origin, scale, ut1_utc_s, takes_seconds
        self._hours_s: dict[str, float] = {}

    def seconds(self, tag: str) -> float:
        hour, colon, rest = tag.partition(":")
        if self._takes_seconds and not colon:
            (seconds,) = numbers_in([tag])
            if not abs(seconds) < 3e9:
                raise InputError(f"{excerpt(tag)} is no time within a century of the file's epoch. Give it in seconds")
            return seconds
        # The calendar is slow, so it is asked once for each hour.
        if not (past := _PAST_THE_HOUR.fullmatch(rest)):
            return self._exact_s(tag)
        past_s = 60.0 * int(past[1]) + float(past[2])
        if hour not in self._hours_s:
            self._hours_s[hour] = self._exact_s(tag) - past_s
        return self._hours_s[hour] + past_s

    def seconds_at(self, where: str, tag: str) -> float:
        try:
            return self.seconds(tag)
        except InputError as error:
            raise InputError(f"{where}: {error}") from None

    def _exact_s(self, tag: str) -> float:
        return Epoch.parse(tag, self.scale, self.ut1_utc_s) - self.origin


class States(NamedTuple):
    """In the file's frame, in km and km/s."""

    times_s: Floats
    vectors: Floats
    lines: NDArray[np.int64]


def cells_of(text: str) -> list[str]:
    cells = text.split()
    return _DATE_GAP.sub(r"\1T", text).split() if len(cells) > 1 and ":" in cells[1] else cells


def numbers_in(cells: Sequence[str]) -> list[float]:
    try:
        return list(map(float, cells))
    except ValueError as error:
        cell = str(error).partition(": ")[2].strip("'")
        raise InputError(f"{excerpt(cell)} is not a number. Write it as -1234.5 or 1.2e3") from None


def read_states(
    rows: Sequence[Row], seconds: Callable[[str], float], widths: Collection[int], unit_km: float = 1.0
) -> States:
    """`widths` are the counts of numbers that may follow a time tag."""
    times_s, numbers = array("d"), array("d")
    for line, text in rows:
        tag, *cells = cells_of(text)
        try:
            if len(cells) not in widths:
                raise InputError(
                    f"{excerpt(text)} is not a time and {' or '.join(map(str, widths))} numbers, with spaces between. "
                    "If the file is cut short, get it again"
                )
            numbers.fromlist(numbers_in(cells)[:6])
            times_s.append(seconds(tag))
        except InputError as error:
            raise InputError(f"line {line}: {error}") from None
    states = States(np.array(times_s), unit_km * np.reshape(numbers, (-1, 6)), np.array([line for line, _ in rows]))
    for faults, why in (
        (~np.isfinite(states.vectors).all(axis=1), "holds a value that is not a number. Export the file again"),
        (np.diff(states.times_s, prepend=-np.inf) < 0.0, "comes after a later one. Put the states in order of time"),
    ):
        if faults.any():
            raise InputError(f"line {states.lines[faults.argmax()]}: this state {why}")
    return states


def require_whole_last_number(where: str, *kinds: Sequence[str]) -> None:
    """For a file that stops at the last of these, with no line end. A program gives each kind like digits."""
    *others, (*peers, last) = (
        [cell.partition("[")[0].strip().lstrip("+-0123456789") for cell in cells] for cells in kinds
    )
    is_regular = all(len(set(map(len, fractions))) == 1 for fractions in (*others, peers))
    is_shorter = len(last) < len(peers[0]) and ("e" in peers[0].lower() or len(last) <= _ENOUGH_DECIMALS)
    if is_regular and is_shorter and len(peers[0]) > _FEWEST_MACHINE_DECIMALS:
        raise InputError(
            f"{where}: the file ends inside the number {excerpt(kinds[-1][-1])}. Get it again, or if it is whole, "
            "end the line"
        )
