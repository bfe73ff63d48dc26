"""When to re-solve, and what to do when it fails."""

from guidance.core.actuator.battery import lacks_energy
from guidance.core.codes import ArrivalCheck, EventKind, Mode, Reason
from guidance.core.executive.arrival import allow_for_uncertainty
from guidance.core.executive.commit import Result, commit, solve_and_approve
from guidance.core.executive.events import log
from guidance.core.executive.following import outdate
from guidance.core.executive.health import note_failed_resolve
from guidance.core.executive.liveness import give_up
from guidance.core.executive.modes import is_burning, is_flying, mode_of
from guidance.core.interface import Pacing, Purpose
from guidance.core.maneuvers.kinds import next_coast, pacing
from guidance.core.memory import Memory
from guidance.core.mission import is_open_loop
from guidance.core.navigation.fixes import is_fresh
from guidance.core.navigation.prediction import adopt_areas
from guidance.core.navigation.state import Navigator
from guidance.core.navigation.thrust import gain_sigma
from guidance.core.progress import is_followed
from guidance.core.storage.copying import draft_candidate

SHORTEST_STEERABLE_S = 20.0
SHORTEST_PERIOD_S = 60.0
RETRY_S = 600.0
MAX_EARLY_RETRIES = 6
MAX_REFUSALS = 3
MAX_FAILURES_WHILE_WAITING = 12
SETTLED_GAIN_SIGMA = 0.005


def is_resolve_due(memory: Memory) -> bool:
    mission, progress = memory.mission, memory.progress
    can_fire = memory.actuator.thruster.is_available and not lacks_energy(mission, memory.actuator.battery)
    can_solve = can_fire and is_fresh(mission, memory.navigator)
    if not (_is_guiding(memory) and can_solve) or progress.arrival_check == ArrivalCheck.AWAITING_NAVIGATION:
        return False
    pace = pacing(memory)
    waited_s = memory.navigator.clock.time_s - progress.attempt_time_s
    if progress.failures_in_a_row > 0 and waited_s < min(RETRY_S / pace.speed_up, 0.25 * mission.resolve_period_s):
        return False
    if not is_followed(progress):
        return True
    if _is_ending(memory, pace) or pace.is_held:
        return False
    period_s = min(max(_wanted_period_s(memory), SHORTEST_PERIOD_S / pace.speed_up), pace.period_s)
    return waited_s >= period_s - 1e-6 or 0 < progress.failures_in_a_row <= MAX_EARLY_RETRIES


def _wanted_period_s(memory: Memory) -> float:
    """It shortens as a planned switch or the end draws near, and is short while the thrust is being learned."""
    progress, coast = memory.progress, next_coast(memory)
    if not is_burning(memory.status):
        return 0.25 * min(progress.to_go_s, coast.end_s)
    learned_s = progress.attempt_time_s - progress.learning_since_s if memory.actuator.thruster.is_firing else RETRY_S
    return min(0.25 * min(progress.to_go_s, coast.start_s), learned_s)


def _is_ending(memory: Memory, pace: Pacing) -> bool:
    """Whether too little of the solution is left to steer: from here the cut-off decides."""
    progress, output = memory.progress, memory.actuator.output
    is_last = output.ends_burn or progress.to_go_s < output.duration_s + SHORTEST_STEERABLE_S / pace.speed_up
    is_starting_up = is_burning(memory.status) and not memory.actuator.thruster.is_firing
    return is_last and is_followed(progress) and not is_starting_up


def _is_guiding(memory: Memory) -> bool:
    return is_flying(memory.status) and not is_open_loop(memory.mission)


def may_resolve(memory: Memory) -> bool:
    if not _is_guiding(memory) or memory.progress.arrival_check == ArrivalCheck.AWAITING_NAVIGATION:
        return False
    return not _is_ending(memory, pacing(memory))


def resolve_in_place(memory: Memory) -> int:
    """Replace the solution from the next cycle on, if a new one is approved. Returns a Reason."""
    outdate(memory.background)
    if not may_resolve(memory):
        return Reason.NONE.value if _is_guiding(memory) else Reason.WRONG_MODE.value
    prepare(memory)
    result = solve_again(memory)
    conclude(memory, result, memory.navigator)
    return result.verdict


def prepare(memory: Memory) -> None:
    """Bring the areas and the tolerances that the solver works with up to date."""
    adopt_areas(memory.mission, memory.navigator)
    allow_for_uncertainty(memory)


def solve_again(memory: Memory) -> Result:
    draft_candidate(memory, memory)
    return solve_and_approve(memory, Purpose.CORRECTION if is_followed(memory.progress) else Purpose.RECOVERY)


def conclude(memory: Memory, result: Result, solved_with: Navigator) -> None:
    """Commit an approved candidate, or else count the failure, and abort if there have been too many."""
    progress, status = memory.progress, memory.status
    progress.attempt_time_s = memory.navigator.clock.time_s
    if result.verdict == Reason.NONE:
        commit(memory, result, solved_with)
        return
    log(memory, EventKind.RESOLVE_FAILED, result.verdict, 0.0)
    status.failed_resolves += 1
    progress.failures_in_a_row += 1
    is_refusal = result.verdict in (Reason.PROPELLANT_RESERVE, Reason.ALTITUDE_FLOOR)
    is_thrust_known = gain_sigma(memory.mission, memory.navigator, memory.actuator.output.thruster) < SETTLED_GAIN_SIGMA
    is_waiting = mode_of(status) == Mode.COASTING and not is_followed(progress)
    status.refusals_in_a_row = status.refusals_in_a_row + 1 if is_refusal and (is_thrust_known or is_waiting) else 0
    has_waited_enough = is_waiting and progress.failures_in_a_row >= MAX_FAILURES_WHILE_WAITING
    if status.refusals_in_a_row >= MAX_REFUSALS or has_waited_enough:
        lacks_thrusters = memory.mission.thrusters.set_aside != 0 and not is_refusal
        give_up(memory, Reason.THRUSTER_UNAVAILABLE.value if lacks_thrusters else result.verdict)
    else:
        note_failed_resolve(memory)
