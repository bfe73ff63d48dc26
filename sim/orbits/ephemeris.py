"""State vectors, whether one or a table of them in segments."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from sim.errors import InputError
from sim.orbits.elements import is_closed
from sim.orbits.entry import SAME_INSTANT_S, Coast, propagation
from sim.orbits.epoch import Epoch
from sim.orbits.frames import Floats, Frame
from sim.orbits.interpolation import LAGRANGE_ROWS, TRUSTED_KM, interpolate, rows_around
from sim.orbits.rows import States
from sim.orbits.state import Burn, Craft, OrbitState, Origin

EDGE_S = 1e-3  # an epoch typed to the millisecond may fall this far outside
PLAUSIBLE_RADIUS_KM, PLAUSIBLE_SPEED_KM_S = (6000.0, 2e6), 100.0
USELESS_KM = 500.0
SMALLEST_BURN_KM_S = 2e-6  # above the rounding of six decimals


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
        _require_closed(vectors[before - near.start], lines[before])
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


@dataclass(frozen=True)
class Ephemeris:
    """One of a single state is propagated. The mass is that at the first segment's origin."""

    segments: Sequence[Segment]
    craft: Craft = field(default_factory=Craft)
    burns: Sequence[Burn] = ()

    @cached_property
    def start(self) -> Epoch:
        return min((segment.first for segment in self.segments), key=lambda first: first - self.segments[0].origin)

    def reaches(self, epoch: Epoch) -> bool:
        return self._is_one_state or any(segment.holds(epoch, EDGE_S) for segment in self.segments)

    def state_at(self, epoch: Epoch, coast: Coast) -> OrbitState:
        if self._is_one_state and abs(epoch - self.start) > SAME_INSTANT_S:
            return self._propagated(epoch, coast)
        segment = self._segment_at(epoch)
        vector, method, cautions = segment.vector_at(epoch)
        return self._state(vector, epoch, segment, method, cautions)

    @property
    def _is_one_state(self) -> bool:
        return len(self.segments) == 1 and len(self.segments[0].states.times_s) == 1

    def _segment_at(self, epoch: Epoch) -> Segment:
        """Where two meet, the later: that is the state after the burn."""
        for slack_s in (SAME_INSTANT_S, EDGE_S):
            if holding := [segment for segment in reversed(self.segments) if segment.holds(epoch, slack_s)]:
                return max(holding, key=lambda segment: round(segment.first - epoch, 5))
        ended = [segment.last - epoch for segment in self.segments if segment.last - epoch < 0.0]
        to_come = [segment.first - epoch for segment in self.segments if segment.first - epoch > 0.0]
        if ended and to_come:
            span = f"has a gap from {epoch.iso(max(ended))} to {epoch.iso(min(to_come))}"
        else:
            last_s = max(segment.last - epoch for segment in self.segments)
            span = f"is usable from {self.start.iso()} to {epoch.iso(last_s)}"
        raise InputError(
            f"holds no state at {epoch.iso()}: the ephemeris {span}. Choose another epoch, or another file"
        )

    def _propagated(self, epoch: Epoch, coast: Coast) -> OrbitState:
        method, cautions = propagation(self.start, epoch, "as a coast")
        given = self.state_at(self.start, coast)
        _require_closed(np.append(given.r_km, given.v_km_s), self.segments[0].states.lines[0])
        early, late = (self.start, epoch) if epoch - self.start > 0.0 else (epoch, self.start)
        if missed := [burn for burn in self.burns if _is_pending(burn, early) and late - burn.start > SAME_INSTANT_S]:
            cautions += (
                f"The file has a burn at {missed[0].start.to_the_second()}, between its state and the start, and the "
                "start leaves it out. If it was made, give a state from after it.",
            )
        return self._state(coast(given, epoch), epoch, self.segments[0], method, cautions)

    def _state(
        self, vector: Floats, epoch: Epoch, segment: Segment, method: str, cautions: tuple[str, ...]
    ) -> OrbitState:
        spent_kg = sum(burn.spent_kg(epoch) - burn.spent_kg(self.segments[0].origin) for burn in self.burns)
        craft = self.craft._replace(mass_kg=self.craft.mass_kg and max(self.craft.mass_kg - spent_kg, 0.0))
        burns = [burn for burn in self.burns if _is_pending(burn, epoch)] or self._jumps_after(epoch)
        origin = Origin(method, cautions, craft, tuple(sorted(burns, key=lambda burn: burn.start - epoch)))
        return OrbitState("", vector[:3], vector[3:], epoch, segment.frame.ut1_utc_s, _origin=origin)

    def _jumps_after(self, epoch: Epoch) -> list[Burn]:
        """An impulse shows as two segments that meet with different velocities."""
        return [
            Burn(later.first)
            for earlier, later in itertools.pairwise(self.segments)
            if later.first - epoch > EDGE_S
            and abs(later.first - earlier.last) <= EDGE_S
            and math.dist(earlier.vector_at(earlier.last)[0][3:], later.vector_at(later.first)[0][3:])
            > SMALLEST_BURN_KM_S
        ]


def usable_ephemeris(
    segments: Sequence[Segment],
    craft: Craft | None = None,
    burns: Sequence[Burn] = (),
    boundaries_s: Sequence[float] = (),
) -> Ephemeris:
    if not (pieces := [piece for segment in segments for piece in segment.pieces(boundaries_s)]):
        raise InputError(
            f"line {segments[0].states.lines[0]}: these states lie outside the span from USEABLE_START_TIME to "
            "USEABLE_STOP_TIME. Correct it"
        )
    return Ephemeris(pieces, craft or Craft(), burns)


def _is_pending(burn: Burn, epoch: Epoch) -> bool:
    return burn.start - epoch >= -SAME_INSTANT_S or burn.start - epoch + burn.duration_s > SAME_INSTANT_S


def _require_closed(vector: Floats, line: int) -> None:
    if not is_closed(vector):
        raise InputError(f"line {line}: this state escapes from the Earth. Check its frame and its units")
