"""The stored table: move along it, and say when the thruster must be off."""

import math

from guidance.core.elementary import clamp
from guidance.core.executive.approval import COSTLY_RESOLVES
from guidance.core.executive.propulsion import engine_of
from guidance.core.memory import GAIN_ALONG
from guidance.core.transfer.estimator import path_at
from guidance.core.transfer.memory import TransferMemory, TransferWorkspace
from guidance.core.transfer.shadow import next_gap

FEWEST_RESOLVES = 32
LEARNED_GAIN_SIGMA, LEARNING_SHARE = 0.001, 0.02
USUAL_TOLERANCE_S, MOST_HASTE = 10.0, 1000.0


def progress_after(memory: TransferMemory, burn_s: float) -> float:
    solution = memory.solution
    return solution.progress + (1.0 - solution.progress) * (
        burn_s / solution.to_go_s if burn_s < solution.to_go_s else 1.0
    )


def advance_programme(memory: TransferMemory, work: TransferWorkspace, coast_s: float, burn_s: float) -> None:
    solution = memory.solution
    solution.progress = progress_after(memory, burn_s)
    solution.to_go_s -= burn_s
    solution.pauses_s = max(solution.pauses_s - coast_s, 0.0)


def next_coast_s(memory: TransferMemory) -> tuple[float, float]:
    """The fastest transfer never chooses to coast."""
    return math.inf, math.inf


def next_gap_s(memory: TransferMemory) -> tuple[float, float]:
    """Seconds until thrust is next forbidden, and allowed again."""
    mission = memory.mission
    if mission.surroundings.is_plain:
        return math.inf, math.inf
    path = path_at(memory, memory.status.time_s)
    start, end = next_gap(mission, path.orbit, path.time)
    return (start - path.time) / mission.rate_rad_s, (end - path.time) / mission.rate_rad_s


def may_be_there(memory: TransferMemory, pause_s: float) -> bool:
    """A programme is flown to its end, so that it aims for the middle of the tolerances and not for their edge."""
    return not memory.solution.is_current


def time_to_go_s(memory: TransferMemory) -> float:
    return memory.solution.to_go_s + memory.solution.pauses_s if memory.solution.to_go_s > 0.0 else 0.0


def resolve_period_s(memory: TransferMemory) -> float:
    period_s = max(memory.mission.resolve_period_s, memory.solution.to_go_s / COSTLY_RESOLVES)
    return min(period_s, max(memory.solution.whole_s / FEWEST_RESOLVES, 60.0 / haste(memory)))


def is_learning(memory: TransferMemory) -> bool:
    """A table keeps every bend that it is given, so it is not bent to a guess at the thrust while there is time."""
    solution = memory.solution
    is_unsure = memory.estimate.covariance[GAIN_ALONG, GAIN_ALONG] > LEARNED_GAIN_SIGMA * LEARNED_GAIN_SIGMA
    return is_unsure and solution.to_go_s > (1.0 - LEARNING_SHARE) * solution.whole_s


def haste(memory: TransferMemory) -> float:
    """Thrust that crosses the tolerance in semi-major axis within seconds needs quicker cycles and re-solves."""
    mission = memory.mission
    acceleration = engine_of(mission, 1.0, memory.estimate.mass_kg).acceleration
    tolerance_s = 0.5 * mission.tolerance_da / acceleration / mission.rate_rad_s
    return clamp(USUAL_TOLERANCE_S / tolerance_s, 1.0, MOST_HASTE)
