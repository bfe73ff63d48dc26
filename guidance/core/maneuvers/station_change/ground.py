"""What the ground planner asks of the flight code."""

from guidance.core.astro.engine import Engine, acceleration_at
from guidance.core.astro.equinoctial import anomaly_of
from guidance.core.astro.planar import Box, in_space, planar_of
from guidance.core.astro.propagation import runge_kutta_step
from guidance.core.astro.slow_elements import Slow
from guidance.core.codes import Reason
from guidance.core.maneuvers.station_change.arrival import Start, offsets_of, present
from guidance.core.maneuvers.station_change.dated.conditions import fineness_of
from guidance.core.maneuvers.station_change.dated.resolve import begin_scheduling
from guidance.core.maneuvers.station_change.memory import StationMemory
from guidance.core.maneuvers.station_change.solver.first_guess import rough_duration
from guidance.core.maneuvers.station_change.solver.newton import MAX_SHOTS, newton, solve_fastest
from guidance.core.maneuvers.station_change.solver.problem import FINEST_ACCURACY, Problem
from guidance.core.maneuvers.station_change.solver.workspace import Workspace
from guidance.core.maneuvers.station_change.validator import Bounds, validate
from guidance.core.math.algebra import Vector
from guidance.core.math.elementary import clamp, norm2
from guidance.core.memory import Mission
from guidance.core.navigation.reference import reference_forces
from guidance.core.records import Matrix
from guidance.core.scheduling.flight import Flown, coast, fly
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
    _, extremal = solve_fastest(work, problem)
    verdict, miss = validate(work, problem, extremal, Bounds(PLAN_BOX, 0.3, 1.0, -1.0))
    if verdict != Reason.NONE:
        _, extremal = newton(work, finest, extremal, MAX_SHOTS)
        verdict, miss = validate(work, finest, extremal, Bounds(PLAN_BOX, 1.0, 1.0, -1.0))
    figures = (extremal.duration, norm2(miss.e_cos, miss.e_sin), work.lowest_dr, work.widest_da)
    return verdict == Reason.NONE, extremal.costates, figures


def fly_transverse(
    two_body: Mission, planar: Vector, engine: Engine, sense: float, start: float, end: float
) -> tuple[Vector, float]:
    """The planar state after transverse thrust from time `start` to `end`, and the lowest dr on the way."""
    pieces = 1 + int(clamp((end - start) / LONGEST_PIECE, 0.0, MAX_PIECES - 1.0))
    piece, orbit, (lowest_dr, _, _, _) = (end - start) / pieces, in_space(planar, (0.0, 0.0, 1.0), 0.0), planar
    for k in range(pieces):
        thrust = (0.0, sense * acceleration_at(engine, start + (k + 0.5) * piece), 0.0)
        orbit = runge_kutta_step(two_body, orbit, 0.0, piece, (thrust, thrust, thrust), 1.0)
        lowest_dr = min(lowest_dr, orbit.p / (1.0 + anomaly_of(orbit)[0]) - 1.0)
    return planar_of(orbit, end - start), lowest_dr


def list_burns(memory: StationMemory, burns: Matrix) -> tuple[Flown, Slow]:
    """Fly the schedule of a memory at start-up. Returns that flight, and its offsets from the station."""
    mission, work, start = memory.mission, memory.schedule_work, present(memory)
    begin_scheduling(memory, start, mission.epoch_s)
    copy_schedule(memory.course.schedule, work.trial)
    work.trial.end = memory.course.arrival
    flown, reference = fly(memory, work, start.orbit, start.mass_kg, fineness_of(mission, True), burns), start.reference
    if mission.environment.has_reference:
        forces = reference_forces(memory)
        reference = coast(forces, reference, 0.0, work.trial.end, start.mass_kg)
    mass_kg = start.mass_kg * (1.0 - work.before.flow * flown.burnt)
    return flown, offsets_of(memory, Start(work.trial.end, flown.orbit, reference, mass_kg))
