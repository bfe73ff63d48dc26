"""The calls that Python makes. The C library makes them too: it offers some as they are, with these comments.

The memory comes in its cell, an array of one.
"""

from guidance.core.codes import FileStatus
from guidance.core.executive.background import begin, take_result
from guidance.core.executive.cycle import Reply, step
from guidance.core.executive.modes import hindrance, mode_of
from guidance.core.executive.orders import obey
from guidance.core.executive.solution import time_to_go_s
from guidance.core.executive.startup import complete_older_state
from guidance.core.maneuvers.kinds import errors
from guidance.core.math.elementary import TAU, atan2
from guidance.core.math.vectors import Triple
from guidance.core.memory import GAIN_ACROSS, GAIN_ALONG, Memory
from guidance.core.navigation.fixes import Fix, navigation_age_s
from guidance.core.navigation.thrust import thrust_gain
from guidance.core.navigation.thruster import Report
from guidance.core.records import Bytes, Cell
from guidance.core.storage.envelope import VERSION, version_in
from guidance.core.storage.files import read_file, write_snapshot

DEGREES = 360.0 / TAU


def _load_file(memory: Memory, data: Bytes, is_plan: bool) -> int:
    status = read_file(memory, data, is_plan)
    if status == FileStatus.GOOD and version_in(data) < VERSION:
        complete_older_state(memory)
    return status.value


def load_idle(guidance: Cell[Memory], plan: Bytes) -> int:
    return _load_file(guidance[0], plan, True)


def restore(guidance: Cell[Memory], snapshot: Bytes) -> int:
    """Go on from a snapshot, whichever machine wrote it. Returns a RESTATION_FILE_STATUS.

    A file that is refused leaves the object as it was.
    """
    return _load_file(guidance[0], snapshot, False)


def snapshot(guidance: Cell[Memory], buffer: Bytes) -> int:
    """Write the whole state to the buffer. Returns the length written, which is at most RESTATION_SNAPSHOT_BYTES.

    Check that it is above 0: it is 0 if the buffer is too small, and RESTATION_NOT_RUN if there is no plan.
    """
    return write_snapshot(guidance[0], buffer)


def begin_resolve(guidance: Cell[Memory], copy: Cell[Memory]) -> int:
    """Fill a second object, for another task to call restation_resolve on while this one goes on stepping.

    Returns 0, or RESTATION_REASON_WRONG_MODE if there is nothing to re-solve.
    """
    return begin(guidance[0], copy[0])


def adopt(guidance: Cell[Memory], solved: Cell[Memory]) -> int:
    """Between two steps, take the result from a copy that has been re-solved. Returns a RESTATION_REASON.

    That is the re-solve's own, or OUTDATED if it no longer fits, or WRONG_MODE if this is not the latest copy.
    """
    return take_result(guidance[0], solved[0])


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
