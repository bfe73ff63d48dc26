"""Fly the trial schedule through the force model, as the executive would, and note how its end answers its course."""

import math
from typing import NamedTuple

from guidance.constants import ATMOSPHERE_TOP_KM, EARTH_RADIUS_KM, EARTH_SPIN_RAD_S
from guidance.core.astro.engine import MAX_MASS_SHARE
from guidance.core.astro.equinoctial import Orbit, anomaly_of, inverse_axis, mean_motion, radian_time, shifted
from guidance.core.astro.forces import drag_factor, precession
from guidance.core.astro.propagation import NO_THRUST, propagate, runge_kutta_step
from guidance.core.astro.slow_elements import AXIS, MEAN_LONGITUDE, F, G, H, K, nudged, slow_of, thrust_rates
from guidance.core.constraints.duty import copy_history, forget_before, has_duty_limits, longest_burn_s, note_burn
from guidance.core.constraints.no_thrust import NEAR_S, next_allowed
from guidance.core.math.algebra import copy_into, fill, multiply
from guidance.core.math.elementary import TAU, clamp, cos
from guidance.core.math.vectors import ZERO, Triple, dot3, scaled3
from guidance.core.memory import STATES, Memory, Mission, is_plain
from guidance.core.records import Matrix
from guidance.core.scheduling.model import node_time
from guidance.core.scheduling.schedule import (
    CONDITIONS,
    END,
    NODES,
    START,
    Scheduler,
    acceleration_after,
    delivered,
    direction_of,
    span_of,
)

STEP, COASTING_STEP, STEP_UNDER_FORCES = 0.05, 0.1, 0.2
STEP_EVALUATIONS, STEP_EVALUATIONS_UNDER_FORCES = 4, 16
MAX_STEPS = 1_000_000
NUDGE = 1e-5
# On the geostationary belt the longitude L is a pendulum: L'' = -0.00168 sin 2(L - 75.07 deg) deg/day2.
PENDULUM, STABLE_LONGITUDE = 7.39e-7, math.radians(75.07)
BURN_FIELDS = 6


class Flown(NamedTuple):
    is_whole: bool
    orbit: Orbit
    burnt: float
    lowest_radius: float
    highest_da: float  # the extremes of the change that thrust makes in the semi-major axis
    lowest_da: float
    ignitions: int
    keeps_limits: bool


def fly(memory: Memory, work: Scheduler, orbit: Orbit, mass_kg: float, fineness: float, burns: Matrix) -> Flown:
    """The first of its burns go into the rows of `burns`: start, end, delta-v and the sum of its directions."""
    mission, trial, time, near = memory.mission, work.trial, work.before.time, NEAR_S * memory.mission.rate_rad_s
    has_forces = mission.environment.has_forces
    step = (STEP_UNDER_FORCES if has_forces else STEP) / fineness
    arc = node = ignitions = 0
    burnt = da = highest_da = lowest_da = 0.0
    lowest_radius, lit, keeps_limits = math.inf, time if work.before.is_lit else math.inf, True
    begin_history(memory, work)
    _note_node(work, 0, orbit, 0.0)
    for _ in range(MAX_STEPS):
        if node == NODES or work.evaluations_left <= 0 or not 0.0 < orbit.p * inverse_axis(orbit) <= 1.0:
            break
        work.evaluations_left -= STEP_EVALUATIONS_UNDER_FORCES if has_forces else STEP_EVALUATIONS
        arc += arc < trial.count and trial.arcs[arc, END] <= time
        is_on, until = _next_switch(mission, work, orbit, time, arc, lit < math.inf)
        if is_on and lit == math.inf:
            lit, ignitions = time, ignitions + 1
        elif lit < math.inf and not is_on:
            lit, keeps_limits = math.inf, keeps_limits and _is_allowed(mission, work, lit, time)
        at_node = node_time(work, node + 1)
        until = min(until, at_node, time + (step if is_on or has_forces else COASTING_STEP) * radian_time(orbit))
        h, direction = until - time, delivered(work, direction_of(trial, arc)) if is_on else ZERO
        first, last = acceleration_after(work, burnt), acceleration_after(work, burnt + h * is_on)
        middle = acceleration_after(work, burnt + 0.5 * h * is_on)
        thrusts, former = (scaled3(direction, first), scaled3(direction, middle), scaled3(direction, last)), orbit
        mass_now_kg = mass_kg * (1.0 - work.before.flow * burnt)
        orbit = runge_kutta_step(mission, orbit, time, h, thrusts, mass_now_kg)
        midway = shifted(former, 0.5, shifted(orbit, -1.0, former))
        _note_slopes(mission, work, midway, time + 0.5 * h, scaled3(direction, middle), mass_now_kg)
        _carry(work, node, h)
        if is_on:
            burnt, da = burnt + h, da + h * thrust_rates(slow_of(midway), scaled3(direction, middle)).a
            highest_da, lowest_da = max(highest_da, da), min(lowest_da, da)
            _list_burn(burns, ignitions - 1, lit, until, h * middle, direction_of(trial, arc))
        time, lowest_radius = until, min(lowest_radius, orbit.p / (1.0 + anomaly_of(orbit)[0]))
        if time >= at_node - near * 1e-3:
            node += 1
            _note_node(work, node, orbit, burnt)
    keeps_limits = keeps_limits and (lit == math.inf or _is_allowed(mission, work, lit, time))
    is_whole = node == NODES and work.before.flow * burnt <= MAX_MASS_SHARE
    return Flown(is_whole, orbit, burnt, lowest_radius, highest_da, lowest_da, ignitions, keeps_limits)


def _next_switch(
    mission: Mission, work: Scheduler, orbit: Orbit, time: float, arc: int, is_lit: bool
) -> tuple[bool, float]:
    """Whether the thruster fires now, and until when at most that holds."""
    if arc == work.trial.count:
        return False, math.inf
    (start, end), rate = span_of(work.trial, arc), mission.rate_rad_s
    if time < start or is_plain(mission):
        return time >= start, start if time < start else end
    opens, closes = next_allowed(mission, orbit, time, 0.0)
    if opens > time + NEAR_S * rate:
        return False, min(opens, end)
    return is_lit or closes - time >= (mission.limits.min_on_s - NEAR_S) * rate, min(closes, end)


def begin_history(memory: Memory, work: Scheduler) -> None:
    copy_history(memory.thruster.history, work.history)
    if work.before.is_lit:
        lit_s = max(memory.status.time_s, memory.thruster.lit_time_s)
        note_burn(work.history, lit_s, memory.mission.epoch_s + work.before.time / memory.mission.rate_rad_s)


def _is_allowed(mission: Mission, work: Scheduler, start: float, end: float) -> bool:
    """Whether a burn is long enough, and short enough after those before it. The regular cycle needs no such test."""
    limits, rate = mission.limits, mission.rate_rad_s
    start_s, length_s = mission.epoch_s + start / rate, (end - start) / rate
    goes_on = work.before.is_lit and start == work.before.time
    if length_s < (work.before.on_time_left / rate if goes_on else limits.min_on_s) - NEAR_S:
        return False
    if limits.is_cycled or not has_duty_limits(limits):
        return True
    is_short_enough = length_s <= max(longest_burn_s(limits, work.history, start_s), 0.0) + NEAR_S
    forget_before(work.history, start_s - limits.duty_window_s)
    note_burn(work.history, start_s, start_s + length_s)
    return is_short_enough


def _list_burn(burns: Matrix, row: int, start: float, end: float, delta_v: float, direction: Triple) -> None:
    if 0 <= row < len(burns):
        burns[row, START], burns[row, END] = start, end
        burns[row, END + 1] += delta_v
        for axis in range(3):
            burns[row, END + 2 + axis] += delta_v * direction[axis]


def _note_node(work: Scheduler, node: int, orbit: Orbit, burnt: float) -> None:
    """Its row of `sensitivities` gathers the transition matrix to the next node."""
    slow, work.accelerations[node] = slow_of(orbit), acceleration_after(work, burnt)
    for row in range(STATES):
        work.elements[node, row] = slow[row]
        fill(work.sensitivities[node, row], 0.0)
        work.sensitivities[node, row, row] = 1.0


def _note_slopes(mission: Mission, work: Scheduler, orbit: Orbit, time: float, thrust: Triple, mass_kg: float) -> None:
    """Of the slow elements' rates: by Kepler's third law, the secular effects of the forces, and the thrust."""
    slopes, a = work.slopes, 1.0 / inverse_axis(orbit)
    for row in range(STATES):
        fill(slopes[row], 0.0)
    slopes[MEAN_LONGITUDE, AXIS] = -1.5 * mean_motion(orbit) / a
    if mission.environment.has_forces:
        perigee_rate, node_rate = precession(mission, orbit)
        slopes[G, F], slopes[F, G], slopes[K, H], slopes[H, K] = perigee_rate, -perigee_rate, node_rate, -node_rate
        spin, altitude_km = EARTH_SPIN_RAD_S / mission.rate_rad_s, a * mission.radius_km - EARTH_RADIUS_KM
        if abs(spin - 1.0) < 0.05:
            slopes[AXIS, MEAN_LONGITUDE] = (
                PENDULUM / 0.75 * cos(2.0 * (orbit.longitude - spin * time - STABLE_LONGITUDE))
            )
        elif altitude_km < ATMOSPHERE_TOP_KM:
            wind = (0.0, 1.0, 0.0)
            higher, lower = (
                drag_factor(mission, altitude_km + 1.0, wind, mass_kg),
                drag_factor(mission, altitude_km - 1.0, wind, mass_kg),
            )
            slopes[AXIS, AXIS] = (higher - lower) * mission.radius_km
    if dot3(thrust, thrust) > 0.0:
        slow = slow_of(orbit)
        here = thrust_rates(slow, thrust)
        for column in range(STATES):
            there = thrust_rates(nudged(slow, column, NUDGE), thrust)
            for row in range(STATES):
                slopes[row, column] += (there[row] - here[row]) / NUDGE


def _carry(work: Scheduler, node: int, h: float) -> None:
    transition, once, twice = work.sensitivities[node], work.products[0], work.products[1]
    multiply(work.slopes, transition, once)
    multiply(work.slopes, once, twice)
    for row in range(STATES):
        for column in range(STATES):
            transition[row, column] += h * (once[row, column] + 0.5 * h * twice[row, column])


def chain_back(work: Scheduler) -> None:
    """Turn the transition matrices into sensitivities, once the last node holds the conditions' own gradients."""
    for node in range(NODES - 1, -1, -1):
        multiply(work.sensitivities[node + 1], work.sensitivities[node], work.products[0])
        for row in range(CONDITIONS):
            copy_into(work.sensitivities[node, row], work.products[0, row])


def coast(mission: Mission, orbit: Orbit, start: float, end: float, mass_kg: float) -> Orbit:
    """A revolution at a time, so that the steps stay as short as the schedule's."""
    turns = 1 + int(clamp((end - start) / TAU, 0.0, MAX_STEPS))
    for turn in range(turns):
        span = (end - start) / turns
        orbit = propagate(mission, orbit, start + turn * span, span, NO_THRUST, mass_kg, STEP_UNDER_FORCES)
    return orbit
