"""How near the target a programme must end, and what follows its approval."""

from guidance.core.codes import EventKind, Mode
from guidance.core.executive.events import log
from guidance.core.transfer.memory import AnyMemory

# Shares of the tolerances. Each is wider than the last, so that noise cannot push a kept programme back out.
CRUISE_SHARE, TERMINAL_SHARE, ARRIVAL_SHARE = 0.4, 0.7, 0.85
COSTLY_RESOLVES = 100  # a flight through the force model, or of a transfer, is repeated no more often in the time to go


def allowed_share(memory: AnyMemory) -> float:
    return TERMINAL_SHARE if memory.status.mode == Mode.TERMINAL else CRUISE_SHARE


def approve(memory: AnyMemory, duration_s: float) -> None:
    """Of the programme just stored, which lasts so long with its pauses."""
    solution, status = memory.solution, memory.status
    solution.whole_s = max(solution.whole_s, solution.to_go_s)
    solution.approved_time_s = status.time_s
    solution.is_current = True
    memory.output.ends_burn = False
    status.solution_old = False
    status.failures_in_a_row = status.refusals_in_a_row = 0
    status.resolves += 1
    log(memory, EventKind.RESOLVED, 0, solution.time_s + duration_s)
