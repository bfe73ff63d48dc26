"""The stored costates: fly along them, and say when they want the thruster off."""

import math

from guidance.core.astro.engine import Engine
from guidance.core.codes import Law
from guidance.core.constraints.no_thrust import NEAR_S
from guidance.core.maneuvers.station_change.memory import Coasts, Profile, StationMemory
from guidance.core.maneuvers.station_change.solver.integrator import Drive, advance, costates_in, load, orbit_in
from guidance.core.maneuvers.station_change.solver.problem import FINEST_ACCURACY, normalised
from guidance.core.maneuvers.station_change.solver.shooting import coasting
from guidance.core.maneuvers.station_change.solver.workspace import Workspace
from guidance.core.math.algebra import read, write

LOOK_EVALUATIONS = 3_000  # for each look along the stored costates


def look_ahead(profile: Profile, work: Workspace, coast: float, burn: float) -> bool:
    """Fly the stored profile for a coast and then a burn; its end is left in the workspace."""
    work.evaluations_left = LOOK_EVALUATIONS
    load(work, 0, read(profile.orbit), read(profile.costates))
    engine = Engine(profile.acceleration, profile.flow)
    drive = Drive(engine, coast + burn, FINEST_ACCURACY, profile.acceleration * (coast + burn))
    return advance(work, coasting(drive), coast) and advance(work, drive, coast + burn)


def _pass_time(coasts: Coasts, duration: float) -> None:
    for k in range(coasts.count):
        coasts.edges[k] = max(coasts.edges[k] - duration, 0.0)
    for _ in range(coasts.count // 2):
        if coasts.edges[1] < 1e-9:
            coasts.count -= 2
            for k in range(coasts.count):
                coasts.edges[k] = coasts.edges[k + 2]


def advance_profile(memory: StationMemory, coast_s: float, burn_s: float) -> None:
    solution, profile, work, rate = memory.solution, memory.profile, memory.shooting_work, memory.mission.rate_rad_s
    solution.to_go_s -= coast_s + burn_s
    profile.to_reversal_s -= coast_s + burn_s
    _pass_time(profile.coasts, (coast_s + burn_s) * rate)
    if profile.law == Law.TANGENTIAL or coast_s + burn_s == 0.0:
        return
    if not look_ahead(profile, work, coast_s * rate, burn_s * rate):
        solution.is_current = False
        return
    write(profile.orbit, orbit_in(work.state, 0))
    write(profile.costates, normalised(costates_in(work.state, 0), max(solution.to_go_s, 1.0) * rate))
    profile.acceleration /= 1.0 - work.spent
    profile.flow /= 1.0 - work.spent


def next_coast_s(memory: StationMemory) -> tuple[float, float]:
    mission, profile, now_s = memory.mission, memory.profile, memory.status.time_s
    edges, waiting_s = profile.coasts.edges, max(memory.solution.time_s - now_s, 0.0)
    for k in range(0, profile.coasts.count, 2):
        end_s = waiting_s + edges[k + 1] / mission.rate_rad_s - mission.limits.start_delay_s
        if end_s > NEAR_S:
            return (waiting_s + edges[k] / mission.rate_rad_s if edges[k] > 0.0 else 0.0), end_s
    return math.inf, math.inf
