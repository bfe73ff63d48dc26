"""Approve a steering profile by flying it again, more finely. It takes nothing on the solver's word."""

from typing import NamedTuple

from guidance.core.astro.planar import Box, Elements, is_inside
from guidance.core.codes import Reason
from guidance.core.maneuvers.station_change.solver.integrator import load, orbit_in
from guidance.core.maneuvers.station_change.solver.problem import Extremal, Problem, is_sane
from guidance.core.maneuvers.station_change.solver.shooting import drive_for, fly_profile, miss_at_end
from guidance.core.maneuvers.station_change.solver.workspace import Workspace

VALIDATOR_EVALUATIONS = 500_000
LARGEST_LAG = 0.1  # of the pointing behind the profile, which later re-solves make good


class Bounds(NamedTuple):
    box: Box
    share: float  # of the box, within which the profile must end
    spendable: float  # share of the mass
    floor_dr: float


def validate(work: Workspace, problem: Problem, extremal: Extremal, bounds: Bounds) -> tuple[Reason, Elements]:
    """Why the profile must not be flown (NONE approves it), and by how much it misses."""
    work.evaluations_left = VALIDATOR_EVALUATIONS
    duration = extremal.duration
    load(work, 0, problem.orbit, extremal.costates)
    flown = is_sane(duration) and fly_profile(work, drive_for(problem, extremal, 2.0))
    miss = miss_at_end(problem, orbit_in(work.state, 0), duration)
    if not (flown and is_inside(miss, bounds.box, bounds.share)):
        return Reason.NOT_CONVERGED, miss
    if work.worst_lag > LARGEST_LAG:
        return Reason.TOO_FAST_A_TURN, miss
    if work.spent > bounds.spendable:
        return Reason.PROPELLANT_RESERVE, miss
    if work.lowest_dr < bounds.floor_dr:
        return Reason.ALTITUDE_FLOOR, miss
    return Reason.NONE, miss
