"""The stored table: move along it, and pace its re-solves."""

from guidance.core.astro.engine import engine_of
from guidance.core.astro.forces import precession
from guidance.core.maneuvers.interface import COSTLY_RESOLVES, Pacing
from guidance.core.maneuvers.transfer.memory import TransferMemory
from guidance.core.math.elementary import clamp
from guidance.core.navigation.estimator import estimated_orbit
from guidance.core.navigation.thrust import gain_sigma

FEWEST_RESOLVES = 32
LEARNED_GAIN_SIGMA, LEARNING_SHARE = 0.001, 0.02
USUAL_TOLERANCE_S, MOST_HASTE = 10.0, 1000.0


def progress_after(memory: TransferMemory, burn_s: float) -> float:
    progress, to_go_s = memory.steering.progress, memory.solution.to_go_s
    return progress + (1.0 - progress) * (burn_s / to_go_s if burn_s < to_go_s else 1.0)


def advance_table(memory: TransferMemory, elapsed_s: float, coast_s: float, burn_s: float) -> None:
    solution, steering = memory.solution, memory.steering
    perigee_rate, node_rate = precession(memory.mission, estimated_orbit(memory.estimate))
    steering.perigee_turn += perigee_rate * elapsed_s * memory.mission.rate_rad_s
    steering.node_turn += node_rate * elapsed_s * memory.mission.rate_rad_s
    steering.progress = progress_after(memory, burn_s)
    solution.to_go_s, solution.pauses_s = solution.to_go_s - burn_s, max(solution.pauses_s - coast_s, 0.0)


def pacing(memory: TransferMemory) -> Pacing:
    """Every correction stays in the table, so early re-solves wait until the thrust is well estimated."""
    solution = memory.solution
    period_s = max(memory.mission.resolve_period_s, solution.to_go_s / COSTLY_RESOLVES)
    period_s = min(period_s, max(solution.whole_s / FEWEST_RESOLVES, 60.0 / haste(memory)))
    is_unsure = gain_sigma(memory.estimate) > LEARNED_GAIN_SIGMA
    return Pacing(period_s, is_unsure and solution.to_go_s > (1.0 - LEARNING_SHARE) * solution.whole_s, haste(memory))


def haste(memory: TransferMemory) -> float:
    """Thrust that crosses the tolerance in semi-major axis within seconds needs quicker cycles and re-solves."""
    mission = memory.mission
    acceleration = engine_of(mission, 1.0, memory.estimate.mass_kg).acceleration
    tolerance_s = 0.5 * mission.tolerance_da / acceleration / mission.rate_rad_s
    return clamp(USUAL_TOLERANCE_S / tolerance_s, 1.0, MOST_HASTE)
