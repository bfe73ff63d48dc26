"""The stored costates: fly along them, and say when they want the thruster off."""

from guidance.core.actuator.demand import NEVER, Interval
from guidance.core.actuator.no_thrust import NEAR_S
from guidance.core.astro.engine import Engine
from guidance.core.codes import Law
from guidance.core.interface import Elapsed, Remaining
from guidance.core.maneuvers.station_change.memory import Coasts, Profile, StationSolution
from guidance.core.maneuvers.station_change.solver.integrator import Drive, advance, costates_in, load, orbit_in
from guidance.core.maneuvers.station_change.solver.problem import FINEST_ACCURACY, normalised
from guidance.core.maneuvers.station_change.solver.shooting import coasting
from guidance.core.maneuvers.station_change.solver.workspace import Workspace
from guidance.core.math.algebra import read, write
from guidance.core.mission import Mission
from guidance.core.progress import Progress

LOOK_EVALUATIONS = 3_000  # for each look along the stored costates


def look_ahead(profile: Profile, work: Workspace, coast: float, burn: float) -> bool:
    """Fly the stored profile for a coast and then a burn, into the workspace. Returns False if that fails."""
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


def advance_profile(
    mission: Mission, progress: Progress, solution: StationSolution, work: Workspace, elapsed: Elapsed
) -> Remaining:
    profile, rate = solution.profile, mission.rate_rad_s
    passed_s = elapsed.coast_s + elapsed.burn_s
    to_go_s = progress.to_go_s - passed_s
    profile.to_reversal_s -= passed_s
    _pass_time(profile.coasts, passed_s * rate)
    if solution.law == Law.TANGENTIAL or passed_s == 0.0:
        return Remaining(to_go_s, 0.0, True)
    if not look_ahead(profile, work, elapsed.coast_s * rate, elapsed.burn_s * rate):
        return Remaining(to_go_s, 0.0, False)
    write(profile.orbit, orbit_in(work.state, 0))
    write(profile.costates, normalised(costates_in(work.state, 0), max(to_go_s, 1.0) * rate))
    profile.acceleration /= 1.0 - work.spent
    profile.flow /= 1.0 - work.spent
    return Remaining(to_go_s, 0.0, True)


def next_profile_coast(mission: Mission, progress: Progress, coasts: Coasts, now_s: float) -> Interval:
    waiting_s = max(progress.time_s - now_s, 0.0)
    for k in range(0, coasts.count, 2):
        start, end = coasts.edges[k], coasts.edges[k + 1]
        end_s = waiting_s + end / mission.rate_rad_s - mission.limits.start_delay_s
        if end_s > NEAR_S:
            return Interval(waiting_s + start / mission.rate_rad_s if start > 0.0 else 0.0, end_s)
    return NEVER


def profile_burn(mission: Mission, progress: Progress, coasts: Coasts, now_s: float, after_s: float) -> Interval:
    waiting_s = max(progress.time_s - now_s, 0.0)
    start_s, end_s = after_s, waiting_s + progress.to_go_s
    for k in range(0, coasts.count, 2):
        off_s, on_s = (
            waiting_s + coasts.edges[k] / mission.rate_rad_s,
            waiting_s + coasts.edges[k + 1] / mission.rate_rad_s,
        )
        if off_s > start_s + NEAR_S:
            return Interval(start_s, off_s)
        start_s = max(start_s, on_s)
    return Interval(start_s, end_s)
