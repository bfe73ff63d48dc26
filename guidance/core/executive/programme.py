"""Follow the approved programme from cycle to cycle, and say when it wants the thruster off."""

import math

from guidance.core.codes import EventKind, Law
from guidance.core.elementary import clamp
from guidance.core.executive.estimator import body_of, world_time
from guidance.core.executive.events import log
from guidance.core.executive.modes import is_flying
from guidance.core.executive.navigation import stale_age_s
from guidance.core.memory import Coasts, Memory, Mission, Solution, read, write
from guidance.core.orbit.dynamics import Engine
from guidance.core.orbit.elements import Box
from guidance.core.solving.integrator import SPENT, Drive, advance, costates_in, load, orbit_in
from guidance.core.solving.problem import FINEST_ACCURACY, normalised
from guidance.core.solving.schedule import remove_edges
from guidance.core.solving.shooting import coasting
from guidance.core.workspace import Workspace
from guidance.core.world.gaps import NEAR_S, next_gap

LOOK_EVALUATIONS = 3_000  # for each look along the stored costates
RESOLVES_IN_THE_SKY = 100  # a flight through the force model costs too much to repeat more often in the time to go


def box_of(mission: Mission) -> Box:
    return Box(mission.tolerance_da, mission.tolerance_eccentricity, mission.tolerance_longitude)


def is_open_loop(mission: Mission) -> bool:
    return mission.law == Law.TANGENTIAL or mission.resolve_period_s == 0.0


def resolve_period_s(memory: Memory) -> float:
    period_s = memory.mission.resolve_period_s
    return (
        period_s
        if memory.mission.surroundings.is_plain
        else max(period_s, memory.solution.to_go_s / RESOLVES_IN_THE_SKY)
    )


def look_ahead(solution: Solution, work: Workspace, coast: float, burn: float) -> bool:
    """Fly the stored programme for a coast and then a burn; its end is left in the workspace."""
    work.evaluations_left = LOOK_EVALUATIONS
    load(work, 0, read(solution.orbit), read(solution.costates), 0.0)
    engine = Engine(solution.acceleration, solution.flow)
    drive = Drive(engine, 0.0, 0.0, coast + burn, FINEST_ACCURACY, solution.acceleration * (coast + burn))
    return advance(work, coasting(drive), coast) and advance(work, drive, coast + burn)


def pass_time(coasts: Coasts, duration: float) -> None:
    for k in range(coasts.count):
        coasts.edges[k] = max(coasts.edges[k] - duration, 0.0)
    for _ in range(coasts.count // 2):
        if coasts.edges[1] < 1e-9:
            remove_edges(coasts, 0, 2)
        if coasts.count == 0:
            break


def follow_programme(memory: Memory, work: Workspace, elapsed_s: float, burn_s: float) -> None:
    """Time without thrust counts only where it was planned: a slow start delays the programme and does not skip it."""
    mission, solution, status = memory.mission, memory.solution, memory.status
    now_s = status.time_s
    if burn_s > 0.0 and solution.time_s > now_s:  # it lit sooner than expected
        solution.time_s = now_s - burn_s
    since_s = max(solution.time_s, now_s - elapsed_s)
    burn_s = clamp(now_s - since_s, 0.0, burn_s)
    coast_s = clamp(solution.resume_s - since_s, 0.0, max(now_s - since_s - burn_s, 0.0))
    if burn_s + coast_s > 0.0:
        _advance_solution(memory, work, coast_s, burn_s)
    if memory.output.thrust or coast_s > 0.0:
        solution.time_s = max(solution.time_s, now_s)
    if is_open_loop(mission):
        return
    if now_s - solution.time_s > stale_age_s(mission):
        solution.is_current = False
    age_s = now_s - solution.approved_time_s
    is_old = age_s > 2.0 * max(resolve_period_s(memory), mission.step_s)
    if is_old and is_flying(memory) and solution.is_current and not status.solution_old:
        status.solution_old = True
        log(memory, EventKind.SOLUTION_OLD, 0, age_s)


def _advance_solution(memory: Memory, work: Workspace, coast_s: float, burn_s: float) -> None:
    solution, rate = memory.solution, memory.mission.rate_rad_s
    solution.to_go_s -= coast_s + burn_s
    solution.to_reversal_s -= coast_s + burn_s
    pass_time(solution.coasts, (coast_s + burn_s) * rate)
    if memory.mission.law == Law.TANGENTIAL:
        return
    if not look_ahead(solution, work, coast_s * rate, burn_s * rate):
        solution.is_current = False
        return
    write(solution.orbit, orbit_in(work.state, 0))
    write(solution.costates, normalised(costates_in(work.state, 0), max(solution.to_go_s, 1.0) * rate))
    solution.acceleration /= 1.0 - work.state[SPENT]
    solution.flow /= 1.0 - work.state[SPENT]


def next_coast_s(memory: Memory) -> tuple[float, float]:
    """Seconds until the programme next wants the thruster commanded off, and on again."""
    mission, solution, now_s = memory.mission, memory.solution, memory.status.time_s
    edges, waiting_s = solution.coasts.edges, max(solution.time_s - now_s, 0.0)
    for k in range(0, solution.coasts.count, 2):
        end_s = waiting_s + edges[k + 1] / mission.rate_rad_s - mission.start_delay_s
        if end_s > NEAR_S:
            return (waiting_s + edges[k] / mission.rate_rad_s if edges[k] > 0.0 else 0.0), end_s
    return math.inf, math.inf


def next_gap_s(memory: Memory) -> tuple[float, float]:
    """Seconds until thrust is next forbidden, and allowed again."""
    mission = memory.mission
    if mission.surroundings.is_plain:
        return math.inf, math.inf
    time = world_time(mission, memory.status.time_s)
    start, end = next_gap(mission, body_of(memory.estimate), time)
    return (start - time) / mission.rate_rad_s, (end - time) / mission.rate_rad_s
