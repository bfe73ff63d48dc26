"""State vectors, whether one or a table of them in segments."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from sim.errors import InputError
from sim.orbits.burn import Burn, firings_in
from sim.orbits.entry import SAME_INSTANT_S, Propagator, propagation
from sim.orbits.epoch import Epoch
from sim.orbits.frames import Floats
from sim.orbits.segment import Segment, require_closed
from sim.orbits.state import Craft, OrbitState, Origin

EDGE_S = 1e-3  # an epoch typed to the millisecond may fall this far outside
SMALLEST_BURN_KM_S = 2e-6  # above the rounding of six decimals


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

    def state_at(self, epoch: Epoch, propagate: Propagator) -> OrbitState:
        if self._is_one_state and abs(epoch - self.start) > SAME_INSTANT_S:
            return self._propagated(epoch, propagate)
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

    def _propagated(self, epoch: Epoch, propagate: Propagator) -> OrbitState:
        early, late = (self.start, epoch) if epoch - self.start > 0.0 else (epoch, self.start)
        between = [burn for burn in self.burns if _is_pending(burn, early) and late - burn.start > SAME_INSTANT_S]
        applied = sorted((burn for burn in between if burn.delta_v_m_s), key=lambda burn: burn.start - early)
        count = len(firings_in(applied))
        model = f"through {count} of the file's burns" if count else "as a coast"
        method, cautions = propagation(self.start, epoch, model)
        given = self.state_at(self.start, propagate)
        require_closed(np.append(given.r_km, given.v_km_s), self.segments[0].states.lines[0])
        if missed := [burn for burn in between if not burn.delta_v_m_s]:
            cautions += (
                f"The start leaves out the file's burn at {missed[0].start.to_the_second()}. To be applied, a burn "
                "needs an inertial or orbital frame, no duty cycle, and a delta-v or else a thrust and the mass.",
            )
        return self._state(propagate(given, epoch, applied), epoch, self.segments[0], method, cautions)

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
