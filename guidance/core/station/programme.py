"""The stored costates: fly along them, and say when they want the thruster off."""

import math

from guidance.core.codes import Law
from guidance.core.executive.approval import COSTLY_RESOLVES
from guidance.core.executive.propulsion import world_time
from guidance.core.memory import Coasts, Memory, Solution, read, write
from guidance.core.orbit.dynamics import Engine
from guidance.core.solving.integrator import SPENT, Drive, advance, costates_in, load, orbit_in
from guidance.core.solving.problem import FINEST_ACCURACY, normalised
from guidance.core.solving.schedule import remove_edges
from guidance.core.solving.shooting import coasting
from guidance.core.station.estimator import body_of
from guidance.core.workspace import Workspace
from guidance.core.world.gaps import NEAR_S, next_gap

LOOK_EVALUATIONS = 3_000  # for each look along the stored costates


def resolve_period_s(memory: Memory) -> float:
    period_s = memory.mission.resolve_period_s
    return (
        period_s if memory.mission.surroundings.is_plain else max(period_s, memory.solution.to_go_s / COSTLY_RESOLVES)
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


def advance_programme(memory: Memory, work: Workspace, coast_s: float, burn_s: float) -> None:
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


def may_be_there(memory: Memory, pause_s: float) -> bool:
    """Under real forces the question takes a flight of three revolutions: ask only when the answer may be yes."""
    solution = memory.solution
    return not (memory.mission.surroundings.has_forces and solution.is_current and solution.to_go_s > pause_s)


def time_to_go_s(memory: Memory) -> float:
    return max(memory.solution.to_go_s, 0.0)


def is_learning(memory: Memory) -> bool:
    """Its re-solves are optimal whatever went before, so an early one costs nothing."""
    return False


def haste(memory: Memory) -> float:
    return 1.0
