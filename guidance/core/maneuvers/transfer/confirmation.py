"""Aim to be on station when a ground solution can show it.

That may be days after the last burn, and the Earth's bulge alone moves a satellite by the tolerance in size each day.
"""

from guidance.core.astro.drift import coasting_averages
from guidance.core.astro.equinoctial import Orbit
from guidance.core.astro.propagation import NO_THRUST, STEP, propagate
from guidance.core.astro.slow_elements import MEAN_LONGITUDE
from guidance.core.maneuvers.transfer.memory import Goal, TransferMemory
from guidance.core.math.elementary import clamp, modulo
from guidance.core.memory import canonical_time
from guidance.core.navigation.fixes import state_interval_s

LEAST_WAIT = 1e-3


def foresee_confirmation(memory: TransferMemory, cut_off: float, mass_kg: float) -> None:
    """Note when the first state after that time will come, and how a satellite at rest there moves meanwhile."""
    mission, goal = memory.mission, memory.goal
    interval, latency = state_interval_s(memory) * mission.rate_rad_s, mission.source.latency_s * mission.rate_rad_s
    goal.longest_wait = (interval + latency) * (
        goal.has_longitude and mission.environment.has_forces and interval > 0.0
    )
    if goal.longest_wait == 0.0:
        return
    until_next = modulo(canonical_time(mission, memory.screen.accepted_time_s) - cut_off, interval)
    wait = max(until_next + latency, LEAST_WAIT)
    at_rest, goal.confirmed = Orbit(1.0, 0.0, 0.0, 0.0, 0.0, goal.longitude + cut_off), cut_off + wait
    waited = propagate(mission, at_rest, cut_off, wait, NO_THRUST, mass_kg, STEP)
    before = coasting_averages(mission, at_rest, cut_off, mass_kg)
    after = coasting_averages(mission, waited, goal.confirmed, mass_kg)
    for k in range(len(before)):
        goal.natural_rates[k] = (after[k] - before[k]) / wait
    goal.natural_rates[MEAN_LONGITUDE] -= before[0]  # its drift is the satellite's own


def wait_from(goal: Goal, time: float) -> float:
    return clamp(goal.confirmed - time, 0.0, goal.longest_wait)
