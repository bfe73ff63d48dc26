"""Fly a member's first manoeuvre with no faults, and change its thruster or its limits on the way."""

from pathlib import Path

import numpy as np

from guidance import InfeasibleError
from guidance.windows import window_spans
from sim.errors import InputError
from sim.kinds.table import mission_from
from sim.scenario.loading import Source
from tests.population.drawing import log_uniform, request
from tests.population.judging import failures_of
from tests.support.changes import Change, fly_changed
from tests.support.flights import burns

RESOLUTION_S = 0.01


def drawn_change(seed, settings, duration_s):
    """Limits only get tighter, so that the flight's own judge still holds it to the former ones."""
    draw = np.random.default_rng([3, seed])
    at_s, step_s = draw.uniform(0, 0.7 * duration_s), settings.step_s
    thrust_share = draw.uniform(0.75, 1.25) if draw.random() < 0.6 else 1.0
    limits = {}
    if draw.random() < 0.3:
        limits["min_off_s"] = settings.min_off_s + log_uniform(draw, 30, 1000)
    if draw.random() < 0.3:
        longest_s = 2 * settings.min_on_s + 4 * step_s + log_uniform(draw, 2000, 20_000)
        limits["max_on_s"] = min(longest_s, settings.max_on_s or np.inf)
    opens_s = at_s + settings.start_delay_s + settings.min_on_s + 3 * step_s + draw.uniform(0, 0.1 * duration_s)
    window = [(opens_s, opens_s + log_uniform(draw, 0.01, 0.1) * duration_s)] if draw.random() < 0.4 else []
    return Change(at_s, thrust_share, limits=limits or None, no_thrust_s=window)


def changed_member(seed):
    """Its status, or `refused` if it has no plan, and what must never happen."""
    try:
        mission = mission_from(Source(request(seed) | {"then": []}, Path("member.toml")))
        plan = mission.plan()
    except (InfeasibleError, InputError):
        return "refused", ()
    change = drawn_change(seed, mission.settings, plan.duration_s)
    change = change._replace(no_thrust_s=[*plan.no_thrust_s, *change.no_thrust_s])
    flight, computer = fly_changed(mission, change, plan)
    broken = _broken_new_limits(flight, change, computer.heeded_s)
    return flight.summary["status"], (*failures_of(flight), *(f"broken new limit: {limit}" for limit in broken))


def _broken_new_limits(flight, change, heeded_s):
    """A new limit holds from the first cycle after the change, and a burn under way may be too long by then."""
    starts_s, ends_s = np.reshape(burns(flight), (-1, 2)).T
    limits, is_later = change.limits or {}, starts_s > heeded_s + flight.mission.settings.start_delay_s
    rests_s = (starts_s[1:] - ends_s[:-1])[is_later[1:]]
    if (rests_s < limits.get("min_off_s", 0) - RESOLUTION_S).any():
        yield "min_off_s"
    if (ends_s > np.maximum(starts_s + limits.get("max_on_s", np.inf), heeded_s) + RESOLUTION_S).any():
        yield "max_on_s"
    for opens_s, closes_s in window_spans(change.no_thrust_s, 0.0, ends_s.max(initial=0.0)):
        if ((ends_s > opens_s + RESOLUTION_S) & (starts_s < closes_s - RESOLUTION_S)).any():
            yield "no_thrust"
