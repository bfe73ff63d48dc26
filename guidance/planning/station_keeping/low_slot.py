"""The slot of a low orbit: the mean size and the steady rate of phase that the satellite would have with no drag."""

import dataclasses
import math
from typing import cast

import numpy as np

from guidance.belt import Belt, planar
from guidance.constants import EARTH_MU_KM3_S2, EARTH_RADIUS_KM
from guidance.core.astro.equinoctial import Orbit, normal_of
from guidance.core.maneuvers.station_keeping.box import LONGEST_SAMPLE
from guidance.core.maneuvers.station_keeping.memory import KeepingMemory
from guidance.core.maneuvers.station_keeping.offsets import instant_offsets
from guidance.core.navigation.estimate import estimated_orbit
from guidance.low_orbit import LEAST_INCLINATION_DEG
from guidance.messages import Navigation
from guidance.planning.limits import require_near_circle
from guidance.plans.rehearsal import Rehearser
from guidance.plans.station_keeping import KeepingPlan, PlannedSlot
from guidance.settings import Settings

REVOLUTIONS, SAMPLES_A_REVOLUTION = 60, 16
HIGHEST_KM = 2000.0


def low_belt(earth: Belt, start: Navigation, settings: Settings) -> Belt:
    """The circle of the orbit's own size, on the Earth's axes."""
    with np.errstate(all="ignore"):
        a_km = 1.0 / (2.0 / np.linalg.norm(start.position_km) - np.square(start.velocity_km_s).sum() / EARTH_MU_KM3_S2)
    if not 100.0 <= a_km - EARTH_RADIUS_KM <= HIGHEST_KM:
        raise ValueError(
            f"a box of altitude or phase is for an orbit from 100 to {HIGHEST_KM:g} km high, and this one is at "
            f"{a_km - EARTH_RADIUS_KM:.0f} km. At GEO, give a box of longitude"
        )
    belt = Belt(float(a_km), earth.axes, start.time_s)
    require_near_circle(planar(belt, start)[0], "station keeping")
    if settings.step_s > (longest_s := LONGEST_SAMPLE / belt.rate_rad_s):
        raise ValueError(f"step_s is too long to follow this orbit: lower it to {math.floor(longest_s)} or less")
    return belt


def low_slot(request: KeepingPlan) -> PlannedSlot:
    """From a coast of some days. A raised-cosine weight keeps the swings out of the fit."""
    counts_from_node = normal_of(Orbit(*request._start))[2] < math.cos(math.radians(LEAST_INCLINATION_DEG))
    sky = request.sky and dataclasses.replace(request.sky, drag_coefficient=0.0)
    slot = PlannedSlot(0.0, 1.0, 0.0, counts_from_node)
    coasting = dataclasses.replace(request, sky=sky, settings=Settings(), _slot=slot)
    times = math.tau * np.arange(REVOLUTIONS * SAMPLES_A_REVOLUTION + 1) / SAMPLES_A_REVOLUTION
    rehearser, samples = Rehearser(coasting, float(times[1] / request.belt.rate_rad_s)), []
    memory = cast(KeepingMemory, rehearser.memory)
    for time in times:
        rehearser.step(time / request.belt.rate_rad_s)
        samples.append(instant_offsets(memory.mission, memory.slot, estimated_orbit(memory.navigator.estimate), time))
    (phase, _, axis), weights = np.transpose(samples), 1.0 - np.cos(math.tau * times / times[-1])
    gain, longitude = np.polyfit(times, np.unwrap(phase), 1, w=np.sqrt(weights))
    return PlannedSlot(float(longitude), float(1.0 + gain), float(np.average(axis, weights=weights)), counts_from_node)
