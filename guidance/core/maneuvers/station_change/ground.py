"""What the ground planner asks of the flight code."""

from guidance.core.astro.engine import Engine, acceleration_at, engine_of
from guidance.core.astro.equinoctial import radius_of
from guidance.core.astro.forces import Spacecraft
from guidance.core.astro.planar import Box, in_space, planar_of
from guidance.core.astro.propagation import runge_kutta_step
from guidance.core.interface import Purpose, Request
from guidance.core.maneuvers.station_change.arrival import present_state
from guidance.core.maneuvers.station_change.memory import StationMemory
from guidance.core.maneuvers.station_change.solver.first_guess import rough_duration
from guidance.core.maneuvers.station_change.solver.integrator import orbit_in
from guidance.core.maneuvers.station_change.solver.newton import MAX_SHOTS, newton, solve_fastest
from guidance.core.maneuvers.station_change.solver.problem import FINEST_ACCURACY, Problem
from guidance.core.maneuvers.station_change.solver.shooting import miss_at_end
from guidance.core.maneuvers.station_change.solver.workspace import Workspace
from guidance.core.maneuvers.station_change.validator import assess_profile
from guidance.core.math.algebra import Vector
from guidance.core.math.elementary import clamp, norm2
from guidance.core.mission import Mission
from guidance.core.records import Matrix
from guidance.core.scheduling.dated.dates import SCHEDULE_EVALUATIONS
from guidance.core.scheduling.dated.task import fineness_of
from guidance.core.scheduling.flight import fly
from guidance.core.scheduling.following import describe_start
from guidance.core.scheduling.schedule import copy_schedule

FASTEST_EVALUATIONS = 2_000_000
LONGEST_PIECE, MAX_PIECES = 0.02, 200_000
PLAN_BOX = Box(da=1e-9, eccentricity=1e-9, longitude=1.5e-7)


def plan_accuracy(problem: Problem) -> float:
    """The errors of the steps add up, so a short move can afford larger ones."""
    return problem.accuracy * clamp(150.0 / rough_duration(problem), 1.0, 10.0)


def plan_fastest(
    work: Workspace, orbit: Vector, acceleration: float, flow: float, final_da: float
) -> tuple[bool, Vector, Vector]:
    """Whether it converged, the costates, and the duration, final eccentricity, lowest dr and widest da."""
    finest = Problem(orbit, Engine(acceleration, flow), final_da, FINEST_ACCURACY)
    work.evaluations_left, work.no_thrust.count = FASTEST_EVALUATIONS, 0
    problem = Problem(orbit, finest.engine, final_da, plan_accuracy(finest))
    extremal = solve_fastest(work, problem).extremal
    assessment = assess_profile(work, problem, extremal, PLAN_BOX, 0.3, 1.0)
    if not assessment.is_converged:
        extremal = newton(work, finest, extremal, MAX_SHOTS).extremal
        assessment = assess_profile(work, finest, extremal, PLAN_BOX, 1.0, 1.0)
    miss = miss_at_end(finest, orbit_in(work.state, 0), extremal.duration)
    figures = (extremal.duration, norm2(miss.e_cos, miss.e_sin), work.lowest_dr, work.widest_da)
    return assessment.is_converged, extremal.costates, figures


def fly_transverse(
    two_body: Mission, planar: Vector, engine: Engine, sense: float, start: float, end: float
) -> tuple[Vector, float]:
    """The planar state after transverse thrust from time `start` to `end`, and the lowest dr on the way."""
    pieces = 1 + int(clamp((end - start) / LONGEST_PIECE, 0.0, MAX_PIECES - 1.0))
    piece, orbit = (end - start) / pieces, in_space(planar, (0.0, 0.0, 1.0), 0.0)
    lowest_dr, _, _, _ = planar
    for k in range(pieces):
        thrust = (0.0, sense * acceleration_at(engine, start + (k + 0.5) * piece), 0.0)
        orbit = runge_kutta_step(two_body, orbit, 0.0, piece, (thrust, thrust, thrust), Spacecraft(1.0, 0.0, 0.0))
        lowest_dr = min(lowest_dr, radius_of(orbit) - 1.0)
    return planar_of(orbit, end - start), lowest_dr


def list_burns(memory: StationMemory, burns: Matrix) -> int:
    """Fly the schedule of a memory at start-up. Returns the number of its burns."""
    mission, navigator, actuator = memory.mission, memory.navigator, memory.actuator
    solution, work = memory.solution, memory.schedule_work
    start = present_state(mission, navigator)
    engine = engine_of(mission, 1.0, navigator.mass_kg)
    request = Request(Purpose.PLAN, 0.0, mission.epoch_s, 0.0, start.orbit, start.spacecraft, engine)
    describe_start(mission, navigator, actuator, work, request)
    copy_schedule(solution.burns.schedule, work.trial)
    work.trial.end, work.evaluations_left = solution.burns.arrival, SCHEDULE_EVALUATIONS
    return fly(mission, work, actuator, fineness_of(mission, True), burns).ignitions
