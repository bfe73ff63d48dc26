"""The stored table: move along it, say when it coasts, and pace its re-solves."""

import math

from guidance.core.actuator.demand import NEVER, Interval
from guidance.core.actuator.no_thrust import coasted
from guidance.core.actuator.state import Actuator
from guidance.core.actuator.timing import until_thrust_s
from guidance.core.astro.engine import engine_of
from guidance.core.astro.forces import precession
from guidance.core.interface import COSTLY_RESOLVES, Elapsed, Pacing, Remaining
from guidance.core.maneuvers.transfer.arcs import SETTLED_S, next_whole_burn, time_to
from guidance.core.maneuvers.transfer.memory import Arcs, TransferSolution, coasts
from guidance.core.maneuvers.transfer.path import path_at, stored_trim
from guidance.core.math.elementary import clamp
from guidance.core.mission import Mission, Tolerances
from guidance.core.navigation.estimate import estimated_orbit
from guidance.core.navigation.state import Navigator
from guidance.core.navigation.thrust import gain_sigma
from guidance.core.progress import Progress

FEWEST_RESOLVES = 32
LEARNED_GAIN_SIGMA, LEARNING_SHARE = 0.001, 0.02
USUAL_TOLERANCE_S, MOST_SPEED_UP = 10.0, 1000.0
EDGE_S = 0.02  # An arc's edge so near has been reached. Noise would keep a nearer one moving.
SLIVER_S = 5.0  # So little thrust is not left for another arc.
END_SHARE = 0.2  # of the time to go, between re-solves near the end of a transfer that coasts


def share_after(progress: Progress, solution: TransferSolution, burn_s: float, longitude: float) -> float:
    """The share of the table flown after so much more thrust or, in a transfer that coasts, at that longitude."""
    share, arcs = solution.steering.progress, solution.arcs
    done, whole = burn_s, progress.to_go_s
    if coasts(arcs):
        done, whole = longitude - arcs.anchor, arcs.end - arcs.anchor
    return max(share + (1.0 - share) * (done / whole if done < whole else 1.0), 0.0)


def advance_table(
    mission: Mission, navigator: Navigator, progress: Progress, solution: TransferSolution, elapsed: Elapsed
) -> Remaining:
    steering = solution.steering
    perigee_rate, node_rate = precession(mission, estimated_orbit(navigator.estimate))
    steering.perigee_turn += perigee_rate * elapsed.whole_s * mission.rate_rad_s
    steering.node_turn += node_rate * elapsed.whole_s * mission.rate_rad_s
    steering.progress = share_after(progress, solution, elapsed.burn_s, solution.arcs.anchor)
    return Remaining(progress.to_go_s - elapsed.burn_s, max(progress.pauses_s - elapsed.coast_s, 0.0), True)


def is_past_its_arcs(navigator: Navigator, arcs: Arcs) -> bool:
    return coasts(arcs) and estimated_orbit(navigator.estimate).longitude >= arcs.end


def next_table_coast(
    mission: Mission, navigator: Navigator, actuator: Actuator, progress: Progress, solution: TransferSolution
) -> Interval:
    """The last burn does not end with its arc, but where the orbit is nearest the goal."""
    arcs, steering = solution.arcs, solution.steering
    if not coasts(arcs) or is_past_its_arcs(navigator, arcs):
        return NEVER
    delay_s, rate = mission.limits.start_delay_s, mission.rate_rad_s
    is_lit, lead_s = actuator.output.thrust, until_thrust_s(mission.limits, actuator, navigator.clock.time_s)
    orbit = estimated_orbit(navigator.estimate)
    ready = coasted(orbit, lead_s * rate)
    path = path_at(ready, 0.0, steering.perigee_turn, steering.node_turn)
    arc = next_whole_burn(mission, arcs, stored_trim(arcs), path, is_lit)
    on_in_s, off_in_s = time_to(ready, arc.start) / rate, time_to(orbit, arc.end) / rate
    if on_in_s > EDGE_S:
        return Interval(0.0, max(on_in_s + lead_s - delay_s, SETTLED_S if is_lit else 0.0))
    if progress.to_go_s < off_in_s + max(SLIVER_S, 0.5 * mission.limits.min_on_s):
        return NEVER
    return Interval(max(off_in_s, EDGE_S), math.inf)


def table_pacing(
    mission: Mission,
    navigator: Navigator,
    actuator: Actuator,
    progress: Progress,
    tolerances: Tolerances,
    solution: TransferSolution,
) -> Pacing:
    """Every correction stays in the table, so early re-solves wait until the thrust is well estimated."""
    now_s, speed_up = navigator.clock.time_s, speed_up_of(mission, navigator, tolerances)
    to_go_s, whole_s = progress.to_go_s, progress.whole_s
    if coasts(solution.arcs):
        to_go_s += progress.pauses_s
        whole_s = now_s - mission.epoch_s + to_go_s
    period_s = max(mission.resolve_period_s, to_go_s / COSTLY_RESOLVES)
    period_s = min(period_s, max(whole_s / FEWEST_RESOLVES, 60.0 / speed_up))
    is_unsure = gain_sigma(mission, navigator, actuator.output.thruster) > LEARNED_GAIN_SIGMA
    is_held = is_unsure and progress.to_go_s > (1.0 - LEARNING_SHARE) * progress.whole_s
    if coasts(solution.arcs):  # It has too many switches to re-solve before each.
        is_held = is_held or now_s - progress.attempt_time_s < min(period_s, END_SHARE * to_go_s)
    return Pacing(period_s, is_held, speed_up, False)


def speed_up_of(mission: Mission, navigator: Navigator, tolerances: Tolerances) -> float:
    """The factor by which cycles and re-solves must be quicker, if thrust crosses the tolerance in size in seconds."""
    acceleration = engine_of(mission, 1.0, navigator.mass_kg).acceleration
    tolerance_s = 0.5 * tolerances.axis / acceleration / mission.rate_rad_s
    return clamp(USUAL_TOLERANCE_S / tolerance_s, 1.0, MOST_SPEED_UP)
