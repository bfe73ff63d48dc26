"""Bring a file's state vector to another time, under the real forces."""

import math

import numpy as np

from guidance.bodies import BODIES
from guidance.sky import Sky
from sim.errors import InputError
from sim.orbits.epoch import Epoch
from sim.orbits.frames import Floats
from sim.orbits.state import OrbitState
from sim.scenario.schema import USUAL_AREA_M2_KG
from sim.truth.world import World

LOOK_EVERY_S = 600.0
REENTRY_KM = 100.0  # of altitude


def real_coast(state: OrbitState, epoch: Epoch) -> Floats:
    """With the file's own mass and areas and not a scenario's, so that every command finds the same start."""
    craft, span_s, earth = state._origin.craft, epoch - state._epoch, BODIES["earth"]

    def per_kg(area_m2: float | None, usual_coefficient: float) -> float:
        return (
            area_m2 / craft.mass_kg if craft.mass_kg and area_m2 is not None else USUAL_AREA_M2_KG * usual_coefficient
        )

    world = World(
        state._epoch if span_s > 0.0 else epoch,  # its almanac only runs forwards
        state.ut1_utc_s,
        body=earth,
        has_forces=True,
        has_eclipse=False,
        pressure_area_m2=per_kg(craft.pressure_area_m2, Sky.reflectivity),
        drag_area_m2=per_kg(craft.drag_area_m2, Sky.drag_coefficient),
    )
    times_s = max(-span_s, 0.0) + np.linspace(0.0, span_s, 2 + int(abs(span_s) / LOOK_EVERY_S))
    moving = np.array([*state.r_km, *state.v_km_s, 1.0])
    for row, time_s in enumerate(times_s[:-1].tolist()):
        (moving,) = world.coast(moving, time_s, times_s[row + 1 : row + 2])
        if not earth.radius_km + REENTRY_KM < math.hypot(*moving[:3]) < earth.farthest_km:
            raise InputError(
                f"propagated towards the epoch, this orbit has re-entered or escaped by "
                f"{state._epoch.to_the_second(time_s - times_s[0])}. Give a state nearer the epoch"
            )
    return moving[:6]
