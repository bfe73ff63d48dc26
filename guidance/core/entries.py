"""The calls that a host makes, in the argument types that cross into machine code fastest.

A record comes in its cell, an array of one: numba takes microseconds to unbox a bare record, and nanoseconds for that.
"""

from guidance.core.executive.cycle import Reply, step
from guidance.core.executive.modes import hindrance, mode_of
from guidance.core.executive.orders import obey
from guidance.core.executive.solution import time_to_go_s
from guidance.core.maneuvers.kinds import errors
from guidance.core.math.elementary import TAU, atan2
from guidance.core.math.vectors import Triple
from guidance.core.memory import GAIN_ACROSS, GAIN_ALONG, Memory
from guidance.core.navigation.fixes import Fix, navigation_age_s
from guidance.core.navigation.thrust import thrust_gain
from guidance.core.navigation.thruster import Report
from guidance.core.records import Cell

DEGREES = 360.0 / TAU


def cycle(
    memory: Cell[Memory],
    time_s: float,
    has_fix: bool,
    fix_time_s: float,
    position_km: Triple,
    velocity_km_s: Triple,
    has_report: bool,
    thruster_state: int,
    impulse_n_s: float,
    has_covariance: bool,
    is_prediction: bool,
) -> Reply:
    """A covariance is in the memory's exchange. A prediction holds nothing that the estimate lacks."""
    fix = Fix(has_fix and not is_prediction, fix_time_s, position_km, velocity_km_s, has_covariance)
    return step(memory[0], time_s, fix, Report(has_report, thruster_state, impulse_n_s))


def order(memory: Cell[Memory], code: int, value: float) -> int:
    return obey(memory[0], code, value)


def telemetry(cell: Cell[Memory]) -> tuple[float, int, int, tuple[float, ...], tuple[int, ...]]:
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
        atan2(estimate.now.state[GAIN_ACROSS], estimate.now.state[GAIN_ALONG]) * DEGREES,
        navigation_age_s(memory),
    )
    counts = (memory.screen.rejected, status.resolves, status.failed_resolves, status.most_evaluations)
    return status.time_s, mode_of(memory), hindrance(memory), measures, counts
