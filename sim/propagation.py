"""Bring a file's state vector to another time, under the real forces and through its burns."""

import math
from collections.abc import Sequence

import numpy as np

from guidance.bodies import BODIES
from guidance.sky import Sky
from sim.errors import InputError
from sim.orbits.burn import Burn
from sim.orbits.epoch import Epoch
from sim.orbits.frames import Floats
from sim.orbits.state import OrbitState
from sim.scenario.schema import USUAL_AREA_M2_KG
from sim.truth.world import World

LOOK_EVERY_S, IMPULSE_EVERY_S = 600.0, 30.0
REENTRY_KM = 100.0  # of altitude


def propagated(state: OrbitState, epoch: Epoch, burns: Sequence[Burn]) -> Floats:
    """With the file's own mass and areas and not a scenario's, so that every command finds the same start."""
    craft, span_s, earth = state._origin.craft, epoch - state._epoch, BODIES["earth"]

    def per_kg(area_m2: float | None, usual_coefficient: float) -> float:
        return (
            area_m2 / craft.mass_kg if craft.mass_kg and area_m2 is not None else USUAL_AREA_M2_KG * usual_coefficient
        )

    early = state._epoch if span_s > 0.0 else epoch  # The world's almanac only runs forwards.
    world = World(
        early,
        state.ut1_utc_s,
        body=earth,
        has_forces=True,
        has_eclipse=False,
        pressure_area_m2=per_kg(craft.pressure_area_m2, Sky.reflectivity),
        drag_area_m2=per_kg(craft.drag_area_m2, Sky.drag_coefficient),
    )
    looks = [(time_s, None, 0.0) for time_s in np.linspace(0.0, abs(span_s), 2 + int(abs(span_s) / LOOK_EVERY_S))]
    stops = [*looks, *(impulse for burn in burns for impulse in _impulses(burn, early, abs(span_s)))]
    moving, now_s = np.array([*state.r_km, *state.v_km_s, 1.0]), max(-span_s, 0.0)
    for time_s, burn, share in sorted(stops, key=lambda stop: stop[0], reverse=span_s < 0.0):
        (moving,), now_s = world.coast(moving, now_s, np.array([time_s])), time_s
        if not earth.radius_km + REENTRY_KM < math.hypot(*moving[:3]) < earth.farthest_km:
            raise InputError(
                f"propagated towards the epoch, this orbit has re-entered or escaped by {early.to_the_second(time_s)}. "
                "Give a state nearer the epoch"
            )
        if burn:
            moving[3:6] += math.copysign(1e-3 * share, span_s) * burn.delta_v_in_gcrf_m_s(moving)
    return moving[:6]


def _impulses(burn: Burn, early: Epoch, span_s: float) -> list[tuple[float, Burn | None, float]]:
    """Its part within the span, cut into slices. Each has the time of its middle, and its share of the delta-v."""
    first_s, last_s = np.clip([burn.start - early, burn.end - early], 0.0, span_s).tolist()
    share = burn.share_made(early + span_s) - burn.share_made(early)
    slices = 1 + int((last_s - first_s) / IMPULSE_EVERY_S)
    return [(first_s + (number + 0.5) * (last_s - first_s) / slices, burn, share / slices) for number in range(slices)]
