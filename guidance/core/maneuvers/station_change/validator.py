"""Assess a steering profile by flying it again, more finely. It takes nothing on the solver's word."""

from guidance.core.approval import Assessment
from guidance.core.astro.planar import Box, in_tolerances, is_inside
from guidance.core.maneuvers.station_change.solver.integrator import load, orbit_in
from guidance.core.maneuvers.station_change.solver.problem import Extremal, Problem, is_sane
from guidance.core.maneuvers.station_change.solver.shooting import drive_for, fly_profile, miss_at_end
from guidance.core.maneuvers.station_change.solver.workspace import Workspace
from guidance.core.math.algebra import write

VALIDATOR_EVALUATIONS = 500_000
LARGEST_LAG = 0.1  # of the pointing behind the profile, which later re-solves make good


def assess_profile(
    work: Workspace, problem: Problem, extremal: Extremal, box: Box, share: float, mass_kg: float
) -> Assessment:
    """It has converged if it ends within `share` of the box. Its miss is left in the workspace."""
    work.evaluations_left = VALIDATOR_EVALUATIONS
    load(work, 0, problem.orbit, extremal.costates)
    flown = is_sane(extremal.duration) and fly_profile(work, drive_for(problem, extremal, 2.0))
    miss = miss_at_end(problem, orbit_in(work.state, 0), extremal.duration)
    write(work.miss, in_tolerances(miss, box))
    is_converged = flown and is_inside(miss, box, share)
    return Assessment(
        is_converged, True, not work.worst_lag > LARGEST_LAG, mass_kg * (1.0 - work.spent), work.lowest_dr
    )
