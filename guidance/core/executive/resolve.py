"""When to re-solve, and what to do when it fails."""

from guidance.core.codes import EventKind, Mode, Reason
from guidance.core.events import log
from guidance.core.executive.arrival import allow_for_uncertainty
from guidance.core.executive.liveness import give_up
from guidance.core.executive.modes import is_burning, is_flying, mode_of
from guidance.core.executive.solution import request_for, take_up
from guidance.core.maneuvers.kinds import next_coast_s, pacing, solve
from guidance.core.memory import Memory, is_open_loop
from guidance.core.navigation.estimator import adopt_areas
from guidance.core.navigation.fixes import is_fresh
from guidance.core.navigation.thrust import gain_sigma

SHORTEST_STEERABLE_S = 20.0
SHORTEST_PERIOD_S = 60.0
RETRY_S = 600.0
MAX_EARLY_RETRIES = 6
MAX_REFUSALS = 3
MAX_FAILURES_WHILE_WAITING = 12
SETTLED_GAIN_SIGMA = 0.005


def is_resolve_due(memory: Memory) -> bool:
    mission, status, solution = memory.mission, memory.status, memory.solution
    if is_open_loop(mission) or not (is_flying(memory) and is_fresh(memory) and memory.thruster.available):
        return False
    if status.awaits_navigation:
        return False
    period_s, is_held, haste, _ = pacing(memory)
    waited_s = status.time_s - status.attempt_time_s
    if status.failures_in_a_row > 0 and waited_s < min(RETRY_S / haste, 0.25 * mission.resolve_period_s):
        return False
    if not solution.is_current:
        return True
    if _is_ending(memory) or is_held:
        return False
    # Sooner just after ignition, while the thrust is being learned, and as a planned switch or the end draws near.
    coast_start_s, coast_end_s = next_coast_s(memory)
    soon_s = 0.25 * min(solution.to_go_s, coast_start_s if is_burning(memory) else coast_end_s)
    if is_burning(memory):
        soon_s = min(soon_s, status.attempt_time_s - solution.learning_since_s if memory.thruster.firing else RETRY_S)
    period_s = min(max(soon_s, SHORTEST_PERIOD_S / haste), period_s)
    return waited_s >= period_s - 1e-6 or 0 < status.failures_in_a_row <= MAX_EARLY_RETRIES


def _is_ending(memory: Memory) -> bool:
    """Whether too little of the solution is left to steer: from here the cut-off decides."""
    solution, output = memory.solution, memory.output
    shortest_s = SHORTEST_STEERABLE_S / pacing(memory).haste
    is_last = output.ends_burn or solution.to_go_s < output.duration_s + shortest_s
    return is_last and solution.is_current and (memory.thruster.firing or not is_burning(memory))


def may_resolve(memory: Memory) -> bool:
    return _is_guiding(memory) and not (_is_ending(memory) or memory.status.awaits_navigation)


def _is_guiding(memory: Memory) -> bool:
    return is_flying(memory) and not is_open_loop(memory.mission)


def resolve(memory: Memory) -> int:
    """Replace the stored solution, from the next cycle on, with one that the validator approves. Returns a Reason."""
    if not may_resolve(memory):
        return Reason.NONE.value if _is_guiding(memory) else Reason.WRONG_MODE.value
    prepare(memory)
    request = request_for(memory, memory.solution.is_current, False)
    verdict = solve(memory, request).value
    conclude(memory, verdict, request.start_s)
    return verdict


def prepare(memory: Memory) -> None:
    adopt_areas(memory)
    allow_for_uncertainty(memory)


def conclude(memory: Memory, verdict: int, start_s: float) -> None:
    """If the verdict is NONE, a solution that begins then has been stored."""
    status = memory.status
    status.attempt_time_s = status.time_s
    if verdict == Reason.NONE:
        take_up(memory, start_s)
        return
    log(memory, EventKind.RESOLVE_FAILED, verdict, 0.0)
    status.failed_resolves += 1
    status.failures_in_a_row += 1
    is_refusal = verdict in (Reason.PROPELLANT_RESERVE, Reason.ALTITUDE_FLOOR)
    is_settled = gain_sigma(memory.estimate) < SETTLED_GAIN_SIGMA
    is_waiting = mode_of(memory) == Mode.COASTING and not memory.solution.is_current
    status.refusals_in_a_row = status.refusals_in_a_row + 1 if is_refusal and (is_settled or is_waiting) else 0
    if status.refusals_in_a_row >= MAX_REFUSALS or (
        is_waiting and status.failures_in_a_row >= MAX_FAILURES_WHILE_WAITING
    ):
        give_up(memory, verdict)
