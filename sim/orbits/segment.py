"""An unbroken stretch of an ephemeris."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sim.errors import InputError
from sim.orbits.elements import is_closed
from sim.orbits.entry import SAME_INSTANT_S
from sim.orbits.epoch import Epoch
from sim.orbits.frames import Floats, Frame
from sim.orbits.interpolation import LAGRANGE_ROWS, TRUSTED_KM, interpolate, rows_around
from sim.orbits.rows import States

PLAUSIBLE_RADIUS_KM, PLAUSIBLE_SPEED_KM_S = (6000.0, 2e6), 100.0
USELESS_KM = 500.0


@dataclass(frozen=True)
class Segment:
    """Nothing is interpolated across its ends. Its times count from `origin`."""

    origin: Epoch
    states: States
    frame: Frame
    is_lagrange: bool = False
    usable_s: tuple[float, float] = (-math.inf, math.inf)

    @cached_property
    def first(self) -> Epoch:
        return self.origin + max(self.usable_s[0], self.states.times_s[0])

    @cached_property
    def last(self) -> Epoch:
        return self.origin + min(self.usable_s[1], self.states.times_s[-1])

    def holds(self, epoch: Epoch, slack_s: float) -> bool:
        is_near = epoch - self.first >= -slack_s and epoch - self.last <= slack_s
        return is_near and (len(self.states.times_s) > 1 or abs(epoch - self.first) <= SAME_INSTANT_S)

    def pieces(self, boundaries_s: Sequence[float] = ()) -> Iterator["Segment"]:
        """Cut where a time stands twice, as at an impulse, and at the rows of any boundaries. Only usable ones."""
        times_s = self.states.times_s
        is_repeat = np.diff(times_s, prepend=-np.inf) == 0.0
        is_shared = np.isin(times_s, boundaries_s) & ~is_repeat & ~np.roll(is_repeat, -1)
        cuts = np.flatnonzero((is_repeat | is_shared)[1:-1]) + 1
        last_cut = [len(times_s) - 1] if is_repeat[-1] else []
        for first, end in itertools.pairwise([0, *cuts, *last_cut, len(times_s)]):
            rows = slice(first, end + bool(end < len(times_s) and is_shared[end]))
            piece = replace(self, states=States(times_s[rows], self.states.vectors[rows], self.states.lines[rows]))
            if piece.last - piece.first >= -SAME_INSTANT_S:
                yield piece

    def vector_at(self, epoch: Epoch) -> tuple[Floats, str, tuple[str, ...]]:
        """In GCRF, with the method and any caution."""
        times_s, lines = self.states.times_s - (epoch - self.origin), self.states.lines
        if abs(times_s[nearest := int(abs(times_s).argmin())]) <= SAME_INSTANT_S:
            return self._in_gcrf(nearest), f"as given at line {lines[nearest]}", ()
        before = int(np.clip(np.searchsorted(times_s, 0.0) - 1, 0, len(times_s) - 2))
        near = rows_around(before, LAGRANGE_ROWS, len(times_s))
        vectors = np.array([self._in_gcrf(row) for row in range(near.start, near.stop)])
        require_closed(vectors[before - near.start], lines[before])
        vector, doubt_km = interpolate(times_s[near], vectors, is_lagrange=self.is_lagrange)
        pair = f"lines {lines[before]} and {lines[before + 1]}"
        if not doubt_km < USELESS_KM:
            given = (self.origin + self.states.times_s[nearest]).iso()
            raise InputError(
                f"the states at {pair} are too far apart to interpolate. Start at {given}, or export a shorter step"
            )
        caution = (
            f"The start is interpolated between {pair} of its file, and may be some {doubt_km:.1f} km off: "
            "the states there are far apart, or a burn lies among them. Export a shorter step."
        )
        return vector, f"interpolated between {pair}", (caution,) * (doubt_km > TRUSTED_KM)

    def _in_gcrf(self, row: int) -> Floats:
        vector = self.states.vectors[row]
        radius_km, speed_km_s = math.hypot(*vector[:3]), math.hypot(*vector[3:])
        if not (PLAUSIBLE_RADIUS_KM[0] < radius_km < PLAUSIBLE_RADIUS_KM[1] and speed_km_s < PLAUSIBLE_SPEED_KM_S):
            raise InputError(
                f"line {self.states.lines[row]}: this state ({radius_km:.6g} km, {speed_km_s:.6g} km/s) is no Earth "
                "orbit. Is it in km where it should be in metres, or the reverse?"
            )
        return self.frame.to_gcrf(vector, self.origin + self.states.times_s[row])


def require_closed(vector: Floats, line: int) -> None:
    if not is_closed(vector):
        raise InputError(f"line {line}: this state escapes from the Earth. Check its frame and its units")
