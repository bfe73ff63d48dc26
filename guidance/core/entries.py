"""The calls that Python makes, in the argument types that cross into machine code fastest.

A record comes in its cell, an array of one: numba takes microseconds to unbox a bare record, and nanoseconds for that.
"""

from guidance.core.algebra import Vector
from guidance.core.elementary import TAU, atan2, norm2
from guidance.core.executive.cycle import Reply, step
from guidance.core.executive.fixes import Fix, navigation_age_s
from guidance.core.executive.modes import hindrance
from guidance.core.executive.orders import obey
from guidance.core.executive.problems import errors, time_to_go_s
from guidance.core.executive.propulsion import thrust_gain
from guidance.core.executive.thruster import Report
from guidance.core.memory import GAIN_ACROSS, GAIN_ALONG
from guidance.core.orbit.dynamics import Engine
from guidance.core.orbit.frames import Triple
from guidance.core.orbit.propagation import fly_transverse
from guidance.core.records import Cell
from guidance.core.solving.initial_plan import solve_initial
from guidance.core.solving.problem import FINEST_ACCURACY, NO_DEADLINE, Problem
from guidance.core.transfer.equinoctial import Five, Orbit
from guidance.core.transfer.memory import AnyMemory, AnyWorkspace, TransferMemory, TransferWorkspace
from guidance.core.transfer.planning import guess, mend, note_basis
from guidance.core.workspace import Workspace

DEGREES = 360.0 / TAU


def cycle(
    memory: Cell[AnyMemory],
    work: Cell[AnyWorkspace],
    time_s: float,
    has_fix: bool,
    fix_time_s: float,
    position_km: Triple,
    velocity_km_s: Triple,
    has_report: bool,
    thruster_state: int,
    impulse_n_s: float,
) -> Reply:
    fix, report = Fix(has_fix, fix_time_s, position_km, velocity_km_s), Report(has_report, thruster_state, impulse_n_s)
    return step(memory[0], work[0], time_s, fix, report)


def order(memory: Cell[AnyMemory], work: Cell[AnyWorkspace], code: int, value: float) -> int:
    return obey(memory[0], work[0], code, value)


def plan(
    work: Cell[Workspace], orbit: Vector, acceleration: float, flow: float, final_da: float
) -> tuple[bool, Vector, tuple[float, ...]]:
    """Whether it converged, the costates, and the duration, final eccentricity, lowest dr and widest da."""
    problem = Problem(orbit, Engine(acceleration, flow), final_da, NO_DEADLINE, FINEST_ACCURACY)
    converged, extremal, miss = solve_initial(work[0], problem)
    return (
        converged,
        extremal.costates,
        (extremal.duration, norm2(miss.e_cos, miss.e_sin), work[0].lowest_dr, work[0].widest_da),
    )


def guess_transfer(memory: Cell[TransferMemory], work: Cell[TransferWorkspace]) -> tuple[float, float, Orbit]:
    return guess(memory[0], work[0])


def mend_transfer(
    memory: Cell[TransferMemory], work: Cell[TransferWorkspace], duration: float, substeps: int, enough: float
) -> tuple[float, Five, float, Orbit]:
    return mend(memory[0], work[0], duration, substeps, enough)


def transfer_basis(memory: Cell[TransferMemory], work: Cell[TransferWorkspace], duration: float, substeps: int) -> None:
    note_basis(memory[0], work[0], duration, substeps)


def transverse(orbit: Vector, engine: Engine, sense: float, start: float, end: float) -> tuple[Vector, float]:
    return fly_transverse(orbit, engine, sense, start, end)


def telemetry(cell: Cell[AnyMemory]) -> tuple[float, int, int, tuple[float, ...], tuple[int, ...]]:
    """The fields of `Telemetry`, in its order."""
    memory = cell[0]
    status, estimate = memory.status, memory.estimate
    mean_longitude, da, eccentricity = errors(memory)
    measures = (
        time_to_go_s(memory),
        mean_longitude * DEGREES,
        da * memory.mission.radius_km,
        eccentricity,
        estimate.mass_kg,
        thrust_gain(estimate),
        atan2(estimate.state[GAIN_ACROSS], estimate.state[GAIN_ALONG]) * DEGREES,
        navigation_age_s(memory),
    )
    counts = (memory.screen.rejected, status.resolves, status.failed_resolves, status.most_evaluations)
    return status.time_s, status.mode, hindrance(memory), measures, counts
