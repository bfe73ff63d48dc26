"""Fly the trial schedule through the force model, as the executive would."""

import math
from typing import NamedTuple

from guidance.core.actuator.duty import longest_burn_s
from guidance.core.actuator.no_thrust import NEAR_S, Span
from guidance.core.actuator.state import Actuator
from guidance.core.actuator.switching import Firing, Switch, next_switch, present_firing
from guidance.core.approval import Assessment
from guidance.core.astro.engine import MAX_MASS_SHARE
from guidance.core.astro.equinoctial import Orbit, inverse_axis, radian_time, radius_of, read_orbit, shifted
from guidance.core.astro.forces import Spacecraft, after_spending
from guidance.core.astro.propagation import NO_THRUST, propagate, runge_kutta_step
from guidance.core.astro.slow_elements import slow_of, thrust_rates
from guidance.core.math.elementary import TAU, clamp
from guidance.core.math.vectors import Triple, norm3, scaled3
from guidance.core.mission import Mission
from guidance.core.records import Matrix
from guidance.core.scheduling.model import flow_for, node_time, thrust_for
from guidance.core.scheduling.replay import begin_replay, places_rests, replay_duty
from guidance.core.scheduling.schedule import (
    END,
    NODES,
    START,
    Initial,
    Scheduler,
    acceleration_after,
    direction_of,
    span_of,
)
from guidance.core.scheduling.sensitivities import advance_transition, begin_node, write_rate_jacobian

STEP, COASTING_STEP, STEP_UNDER_FORCES = 0.05, 0.1, 0.2  # radians, on a circle
STEP_EVALUATIONS, STEP_EVALUATIONS_UNDER_FORCES = 4, 16
MAX_STEPS = 1_000_000
DELTA_V, DIRECTION_SUM, BURN_FIELDS = 2, 3, 6  # After its start and end, a listed burn has these.


class Flown(NamedTuple):
    is_whole: bool
    keeps_limits: bool
    orbit: Orbit  # at the end
    spacecraft: Spacecraft  # likewise
    burnt: float
    lowest_radius: float
    highest_da: float  # of the change that thrust makes in the semi-major axis
    lowest_da: float
    ignitions: int


def fly(mission: Mission, work: Scheduler, actuator: Actuator, fineness: float, burns: Matrix) -> Flown:
    """It leaves the transition matrices in the workspace, and lists as many of its burns as `burns` has rows."""
    trial, time, has_forces = work.trial, work.initial.time, mission.environment.has_forces
    orbit = read_orbit(work.initial.orbit)
    step = (STEP_UNDER_FORCES if has_forces else STEP) / fineness
    arc = node = ignitions = 0
    burnt = da = highest_da = lowest_da = 0.0
    lowest_radius, keeps_limits = math.inf, True
    firing = present_firing(mission, actuator)
    lit = time
    begin_replay(mission, work)
    begin_node(work, 0, orbit, 0.0)
    for _ in range(MAX_STEPS):
        if node == NODES or work.evaluations_left <= 0 or not 0.0 < orbit.p * inverse_axis(orbit) <= 1.0:
            break
        work.evaluations_left -= STEP_EVALUATIONS_UNDER_FORCES if has_forces else STEP_EVALUATIONS
        if arc < trial.count and trial.arcs[arc, END] <= time:
            arc += 1
        was_lit = firing.is_lit
        firing, next_edge = _next_switch(mission, work, firing, orbit, time, arc)
        if firing.is_lit and not was_lit:
            lit = time
            ignitions += 1
        elif was_lit and not firing.is_lit:
            keeps_limits = keeps_limits and _is_allowed(mission, work, lit, time)

        next_node = node_time(work, node + 1)
        angle = step if firing.is_lit or has_forces else COASTING_STEP
        until = min(next_edge, next_node, time + angle * radian_time(orbit))
        h = until - time
        first = middle = last = NO_THRUST
        burning = 0.0
        if firing.is_lit:
            thrust = thrust_for(mission, work, direction_of(trial, arc))
            burning = h * flow_for(mission, work, direction_of(trial, arc))
            first = scaled3(thrust, acceleration_after(work, burnt))
            middle = scaled3(thrust, acceleration_after(work, burnt + 0.5 * burning))
            last = scaled3(thrust, acceleration_after(work, burnt + burning))
        former, lighter = orbit, spacecraft_after(work.initial, burnt)
        orbit = runge_kutta_step(mission, former, time, h, (first, middle, last), lighter)
        midway = shifted(former, 0.5, shifted(orbit, -1.0, former))
        write_rate_jacobian(mission, work, midway, time + 0.5 * h, middle, lighter)
        advance_transition(work, node, h)
        if firing.is_lit:
            _list_burn(burns, ignitions - 1, Span(lit, until), h * norm3(middle), direction_of(trial, arc))
            burnt += burning
            da += h * thrust_rates(slow_of(midway), middle).a
            highest_da, lowest_da = max(highest_da, da), min(lowest_da, da)
        time, lowest_radius = until, min(lowest_radius, radius_of(orbit))
        if time >= next_node - NEAR_S * mission.rate_rad_s * 1e-3:
            node += 1
            begin_node(work, node, orbit, burnt)
    if firing.is_lit:
        keeps_limits = keeps_limits and _is_allowed(mission, work, lit, time)
    is_whole = node == NODES and work.initial.flow * burnt <= MAX_MASS_SHARE
    spacecraft = spacecraft_after(work.initial, burnt)
    return Flown(is_whole, keeps_limits, orbit, spacecraft, burnt, lowest_radius, highest_da, lowest_da, ignitions)


def spacecraft_after(initial: Initial, burnt: float) -> Spacecraft:
    spacecraft = Spacecraft(initial.mass_kg, initial.drag_area_m2, initial.pressure_area_m2)
    return after_spending(spacecraft, initial.flow * burnt)


def assess(flown: Flown, is_near_enough: bool) -> Assessment:
    is_converged = flown.is_whole and is_near_enough
    return Assessment(is_converged, flown.keeps_limits, True, flown.spacecraft.mass_kg, flown.lowest_radius - 1.0)


def _next_switch(mission: Mission, work: Scheduler, firing: Firing, orbit: Orbit, time: float, arc: int) -> Switch:
    """The actuator's answer, which holds until the next edge of this arc at most."""
    start, end = span_of(work.trial, arc) if arc < work.trial.count else Span(math.inf, math.inf)
    firing, until = next_switch(mission, work.initial.cycled_from_s, firing, orbit, time, time >= start)
    return Switch(firing, min(until, end) if time >= start else start)


def _is_allowed(mission: Mission, work: Scheduler, start: float, end: float) -> bool:
    """Whether a burn is long enough, and short enough after those before it.

    The charge is not judged: it rests on shadows that are known only to some seconds, and the executive guards it.
    """
    limits, history, rate = mission.limits, work.replay.history, mission.rate_rad_s
    start_s, length_s = mission.epoch_s + start / rate, (end - start) / rate
    goes_on = work.initial.is_lit and start == work.initial.time
    if length_s < (work.initial.on_time_left / rate if goes_on else limits.min_on_s) - NEAR_S:
        return False
    if not places_rests(mission, work):
        return True
    is_short_enough = length_s <= max(longest_burn_s(limits, history, start_s), 0.0) + NEAR_S
    replay_duty(mission, work, Span(start, end))
    return is_short_enough


def _list_burn(burns: Matrix, row: int, span: Span, delta_v: float, direction: Triple) -> None:
    if 0 <= row < len(burns):
        burns[row, START], burns[row, END] = span
        burns[row, DELTA_V] += delta_v
        for axis in range(3):
            burns[row, DIRECTION_SUM + axis] += delta_v * direction[axis]


def coast(mission: Mission, orbit: Orbit, start: float, end: float, spacecraft: Spacecraft) -> Orbit:
    """The orbit after a coast. It goes a revolution at a time, so that the steps stay as short as the schedule's."""
    turns = 1 + int(clamp((end - start) / TAU, 0.0, MAX_STEPS))
    span = (end - start) / turns
    for turn in range(turns):
        orbit = propagate(mission, orbit, start + turn * span, span, NO_THRUST, spacecraft, STEP_UNDER_FORCES)
    return orbit
