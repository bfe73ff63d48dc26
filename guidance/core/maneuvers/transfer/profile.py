"""The stored table: move along it, say when it coasts, and pace its re-solves."""

import math

from guidance.core.astro.engine import engine_of
from guidance.core.astro.forces import precession
from guidance.core.constraints.no_thrust import coasted
from guidance.core.maneuvers.interface import COSTLY_RESOLVES, Pacing
from guidance.core.maneuvers.transfer.arcs import SETTLED_S, next_arc, time_to
from guidance.core.maneuvers.transfer.memory import TransferMemory
from guidance.core.maneuvers.transfer.path import Path, stored_trim
from guidance.core.math.elementary import clamp
from guidance.core.navigation.estimator import estimated_orbit
from guidance.core.navigation.thrust import gain_sigma

FEWEST_RESOLVES = 32
LEARNED_GAIN_SIGMA, LEARNING_SHARE = 0.001, 0.02
USUAL_TOLERANCE_S, MOST_HASTE = 10.0, 1000.0
EDGE_S = 0.02  # an arc's edge so near has been reached: noise would keep a nearer one moving
SLIVER_S = 5.0  # so little thrust is not left for another arc
END_SHARE = 0.2  # of the time to go, between re-solves near the end of a transfer that coasts


def coasts(memory: TransferMemory) -> bool:
    return memory.arcs.span > 0.0


def progress_after(memory: TransferMemory, burn_s: float, longitude: float) -> float:
    """After so much more thrust or, in a transfer that coasts, at that longitude."""
    progress, done, whole = memory.steering.progress, burn_s, memory.solution.to_go_s
    if coasts(memory):
        done, whole = longitude - memory.arcs.anchor, memory.arcs.end - memory.arcs.anchor
    return max(progress + (1.0 - progress) * (done / whole if done < whole else 1.0), 0.0)


def advance_table(memory: TransferMemory, elapsed_s: float, coast_s: float, burn_s: float) -> None:
    solution, steering = memory.solution, memory.steering
    perigee_rate, node_rate = precession(memory.mission, estimated_orbit(memory.estimate))
    steering.perigee_turn += perigee_rate * elapsed_s * memory.mission.rate_rad_s
    steering.node_turn += node_rate * elapsed_s * memory.mission.rate_rad_s
    steering.progress = progress_after(memory, burn_s, memory.arcs.anchor)
    solution.to_go_s, solution.pauses_s = solution.to_go_s - burn_s, max(solution.pauses_s - coast_s, 0.0)


def is_past_its_arcs(memory: TransferMemory) -> bool:
    return coasts(memory) and estimated_orbit(memory.estimate).longitude >= memory.arcs.end


def next_coast_s(memory: TransferMemory) -> tuple[float, float]:
    """The last burn does not end with its arc, but where the orbit is nearest the goal."""
    if not coasts(memory) or is_past_its_arcs(memory):
        return math.inf, math.inf
    mission, steering, orbit = memory.mission, memory.steering, estimated_orbit(memory.estimate)
    delay_s, rate = mission.limits.start_delay_s, mission.rate_rad_s
    is_lit = memory.output.thrust
    lead_s = clamp(memory.thruster.lit_time_s - memory.status.time_s, 0.0, delay_s) if is_lit else delay_s
    if is_lit and memory.thruster.firing:
        lead_s = 0.0
    ready = coasted(orbit, lead_s * rate)
    path = Path(ready, 0.0, steering.perigee_turn, steering.node_turn, 0.0)
    start, end = next_arc(mission, memory.arcs, stored_trim(memory.arcs), path, is_lit)
    on_in_s, off_in_s = time_to(ready, start) / rate, time_to(orbit, end) / rate
    if on_in_s > EDGE_S:
        return 0.0, max(on_in_s + lead_s - delay_s, SETTLED_S * is_lit)
    if memory.solution.to_go_s < off_in_s + max(SLIVER_S, 0.5 * mission.limits.min_on_s):
        return math.inf, math.inf
    return max(off_in_s, EDGE_S), math.inf


def pacing(memory: TransferMemory) -> Pacing:
    """Every correction stays in the table, so early re-solves wait until the thrust is well estimated."""
    solution, hurry = memory.solution, haste(memory)
    to_go_s, whole_s = solution.to_go_s, solution.whole_s
    if coasts(memory):
        to_go_s += solution.pauses_s
        whole_s = memory.status.time_s - memory.mission.epoch_s + to_go_s
    period_s = max(memory.mission.resolve_period_s, to_go_s / COSTLY_RESOLVES)
    period_s = min(period_s, max(whole_s / FEWEST_RESOLVES, 60.0 / hurry))
    is_unsure = gain_sigma(memory.estimate) > LEARNED_GAIN_SIGMA
    is_held = is_unsure and solution.to_go_s > (1.0 - LEARNING_SHARE) * solution.whole_s
    if coasts(memory):  # it has too many switches to re-solve before each
        is_held = is_held or memory.status.time_s - memory.status.attempt_time_s < min(period_s, END_SHARE * to_go_s)
    return Pacing(period_s, is_held, hurry, False)


def haste(memory: TransferMemory) -> float:
    """Thrust that crosses the tolerance in semi-major axis within seconds needs quicker cycles and re-solves."""
    mission = memory.mission
    acceleration = engine_of(mission, 1.0, memory.estimate.mass_kg).acceleration
    tolerance_s = 0.5 * mission.tolerance_da / acceleration / mission.rate_rad_s
    return clamp(USUAL_TOLERANCE_S / tolerance_s, 1.0, MOST_HASTE)
