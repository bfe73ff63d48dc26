"""Approve a horizon's schedule by its flight through the force model, whatever the scheduler thought of it."""

import math

from guidance.core.astro.slow_elements import orbit_at
from guidance.core.codes import Reason
from guidance.core.maneuvers.station_keeping.memory import ALONG, KeepingMemory
from guidance.core.maneuvers.station_keeping.offsets import instant_offsets
from guidance.core.math.algebra import length
from guidance.core.memory import Mission
from guidance.core.scheduling.flight import Flown
from guidance.core.scheduling.model import elements_at, node_time
from guidance.core.scheduling.schedule import NODES, Scheduler


def validate(mission: Mission, work: Scheduler, flown: Flown, mass_kg: float) -> Reason:
    """Burns that fall short of the aim are better than none. If the box is left all the same, an event says so."""
    if not (flown.is_whole and flown.keeps_limits and length(work.miss) < math.inf):
        return Reason.NOT_CONVERGED
    if mass_kg * (1.0 - work.before.flow * flown.burnt) < mission.dry_mass_kg:
        return Reason.PROPELLANT_RESERVE
    return Reason.ALTITUDE_FLOOR if flown.lowest_radius - 1.0 < mission.floor_dr else Reason.NONE


def widest_swing(memory: KeepingMemory) -> float:
    """Of the true longitude from the station, on the latest flight. 0 in low orbit."""
    work, widest = memory.schedule_work, 0.0
    for node in range((NODES + 1) * memory.slot.is_geostationary):
        orbit = orbit_at(elements_at(work, node))
        widest = max(widest, abs(instant_offsets(memory.mission, memory.slot, orbit, node_time(work, node))[ALONG]))
    return widest
