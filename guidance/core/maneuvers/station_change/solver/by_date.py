"""Arrive by a date on the least propellant.

Thrust is on where the switching function, the primer's length less the mass costate's threshold, is positive.
Newton's method cannot find those burns directly, so they are grown. A constant throttle just high enough to arrive
on the date is a minimum-time problem, solved with no guess. It is also the limit of a throttle that follows the
switching function very smoothly. Sharpen that until it is nearly on-off, take its burns, and let Newton's method
place their edges exactly.
"""

from guidance.core.astro.engine import Engine
from guidance.core.maneuvers.station_change.solver.first_guess import convex_throttle
from guidance.core.maneuvers.station_change.solver.gathering import gather_burns
from guidance.core.maneuvers.station_change.solver.integrator import SPENT
from guidance.core.maneuvers.station_change.solver.newton import MAX_SHOTS, newton, solve_fastest
from guidance.core.maneuvers.station_change.solver.problem import (
    NO_DEADLINE,
    Extremal,
    Problem,
    Timing,
    normalised,
    on_off,
)
from guidance.core.maneuvers.station_change.solver.schedule import burn_span, keeps_timing, remove_edges
from guidance.core.maneuvers.station_change.solver.shooting import shoot
from guidance.core.maneuvers.station_change.solver.workspace import MAX_COAST_EDGES, Coasts, Workspace
from guidance.core.math.algebra import moved
from guidance.core.math.elementary import TAU, clamp, sqrt

TIGHTEST_DATE = 1.0001  # times the least time; nearer than this there is nothing to save
# For each attempt: the penalty, and how much earlier the next attempt's date is, in radians of the orbit.
PENALTIES = (0.001, 0.001, 0.01, 0.01, 0.1, 0.01, 0.1, 0.01, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1)
EARLIER = (0.1, 0.3, 0.6, 1.0, 1.0, 2.0, 2.0, 2.0, 2.0, 1e4, 1e4, 1e4, 1e4, 1e4)
MOST_TIME_GIVEN_UP = 3.0 * TAU  # for the result still to count as the one for the date
LARGEST_PENALTY = 2.0
MAX_THROTTLES = 4
MAX_SHARPENINGS = 60
SHOTS_PER_SHARPENING = 10
SMOOTHEST, ROUGHLY_SHARP, SHARPEST = 30.0, 0.015, 1e-7
SHARP_ENOUGH, NEARLY_SHARP = 1e-3, 0.03  # half-hearted time over burn time
STALLED, STALLED_BEFORE_A_COAST = 0.85, 0.98  # ratios of smoothing; the first coast opens abruptly
ROUGH_ACCURACY = 1e-8  # enough for the constant throttle, which is only a start
MOST_OVER_SMOOTHED = 1.003
TYPICAL_PRIMER = 0.7
FINISHING_EVALUATIONS = 2_000_000  # sharpening crawls towards burns that are almost impulses; leave these for Newton
MARGIN = 1.1  # on the shortest burn and coast, which leaves Newton's method room


def solve(work: Workspace, problem: Problem) -> tuple[bool, Extremal]:
    """The profile, and whether it converged. A date that cannot be met gets the fastest one.

    Some dates have no well-defined burns: two short ones a whole number of revolutions apart can slide along the
    orbit at no cost. And the best burns may be shorter than the thruster allows. Either way an earlier date is
    tried: first by a fraction of a revolution, which costs little, and then by more.
    """
    converged, fastest = solve_fastest(work, problem)
    date, work.time_given_up = problem.timing.deadline, 0.0
    if not converged or date < TIGHTEST_DATE * fastest.duration:
        return converged, fastest
    least_penalty = 0.0
    for attempt in range(len(PENALTIES)):
        penalty = max(PENALTIES[attempt], least_penalty)
        converged, extremal, idle_time = _solve_for_date(work, problem, date, penalty)
        if converged:
            work.time_given_up = problem.timing.deadline - date
            return True, extremal
        if work.schedule.coasts.count >= MAX_COAST_EDGES and penalty < LARGEST_PENALTY:  # too many burns: gather them
            least_penalty = max(3.0 * penalty, 0.1)
            continue
        slightly_earlier = date - (idle_time if attempt == 0 else 0.0) - EARLIER[attempt]
        much_earlier = sqrt(date * fastest.duration)
        date = max(slightly_earlier, much_earlier)
    work.schedule.coasts.count, work.time_given_up = 0, problem.timing.deadline - fastest.duration
    return True, fastest


def _solve_for_date(work: Workspace, problem: Problem, date: float, penalty: float) -> tuple[bool, Extremal, float]:
    """The last result is how much of the time the burns left unused, before the first and after the last."""
    converged, smoothed = _sharpen(work, problem, _constant_throttle(work, problem, date, penalty))
    coasts, duration = work.schedule.coasts, date
    if not converged or coasts.count >= MAX_COAST_EDGES or (coasts.count == 1 and coasts.edges[0] == 0.0):
        return False, smoothed, 0.0
    if coasts.count % 2 == 1:  # it ends coasting: it is there before the date
        coasts.count -= 1
        duration = coasts.edges[coasts.count]
    idle_time = date - duration + (coasts.edges[1] if coasts.count > 0 and coasts.edges[0] == 0.0 else 0.0)
    # The smoothed flight arrives too, so on-off thrust that costs more is not the optimum, unless timing forces it.
    most_spent = MOST_OVER_SMOOTHED * work.state[SPENT] if keeps_timing(coasts, duration, problem.timing) else 1.0
    duration = _fit_timing(coasts, duration, problem.timing)
    converged, extremal = newton(work, problem, on_off(smoothed.costates, duration), MAX_SHOTS)
    is_good = converged and extremal.duration <= problem.timing.deadline and work.state[SPENT] <= most_spent
    return is_good, extremal, min(idle_time, TAU)


def _constant_throttle(work: Workspace, problem: Problem, date: float, penalty: float) -> Extremal:
    throttle, weakened = convex_throttle(work, problem, date), on_off((0.0, 0.0, 1.0, 0.0), date)
    for attempt in range(MAX_THROTTLES):
        if attempt > 0:
            lateness = weakened.duration / date
            throttle *= lateness * sqrt(lateness) * sqrt(sqrt(lateness))  # between a move's square and a stop's
        throttle = clamp(throttle, 1e-12, 0.9999)
        engine = Engine(throttle * problem.engine.acceleration, throttle * problem.engine.flow)
        _, weakened = solve_fastest(work, Problem(problem.orbit, engine, problem.final_da, NO_DEADLINE, ROUGH_ACCURACY))
        if abs(weakened.duration - date) < min(0.02 * date, 0.5):
            break
    switching_function = SMOOTHEST * (throttle - 0.5) / sqrt(throttle * (1.0 - throttle))
    return Extremal(weakened.costates, date, TYPICAL_PRIMER - switching_function, SMOOTHEST, penalty)


def _sharpen(work: Workspace, problem: Problem, smoothest: Extremal) -> tuple[bool, Extremal]:
    """Continuation in the smoothing, along which the unknowns move nearly linearly. It leaves the coasts listed."""
    converged, latest = newton(work, problem, smoothest, MAX_SHOTS)
    if not converged:
        return False, latest
    earlier, ratio = Extremal(latest.costates, latest.duration, TYPICAL_PRIMER, 0.0, 0.0), 0.3
    has_coasts = False
    for _ in range(MAX_SHARPENINGS):
        if work.evaluations_left < FINISHING_EVALUATIONS:
            break
        smoothing = ratio * latest.smoothing
        reach = (smoothing - latest.smoothing) / (latest.smoothing - earlier.smoothing)
        costates = moved(latest.costates, reach, moved(latest.costates, -1.0, earlier.costates))
        threshold = latest.threshold + reach * (latest.threshold - earlier.threshold)
        guess = Extremal(normalised(costates, latest.duration), latest.duration, threshold, smoothing, latest.penalty)
        converged, sharper = newton(work, problem, guess, SHOTS_PER_SHARPENING)
        if converged:
            earlier, latest, ratio = latest, sharper, max(ratio * sqrt(ratio), 0.2)
            has_coasts = work.schedule.coasts.count > 0
            if smoothing < ROUGHLY_SHARP and work.schedule.coasts.count >= MAX_COAST_EDGES:
                return False, latest
            burn_time = work.state[SPENT] / problem.engine.flow
            if smoothing < SHARPEST:
                break
            if work.half_hearted_time < SHARP_ENOUGH * min(burn_time, 100.0 * (latest.duration - burn_time)):
                return True, latest
        else:
            ratio = sqrt(ratio)
            if ratio > (STALLED if has_coasts else STALLED_BEFORE_A_COAST):
                break
    if not (latest.smoothing < ROUGHLY_SHARP and shoot(work, problem, latest, 1.0, False).flown):
        return False, latest
    burn_time = work.state[SPENT] / problem.engine.flow
    return work.half_hearted_time < NEARLY_SHARP * burn_time or gather_burns(work, problem, latest, burn_time), latest


def _fit_timing(coasts: Coasts, duration: float, timing: Timing) -> float:
    """Fill in coasts that are too short, and drop or lengthen burns that are. Returns the new duration."""
    for coast in range(coasts.count - 2, -1, -2):
        start, end = coasts.edges[coast], coasts.edges[coast + 1]
        if end - start < MARGIN * timing.shortest_coast and (
            start > 0.0 or timing.shortest_first_burn < timing.shortest_burn
        ):
            remove_edges(coasts, coast, 2)
    for burn in range(coasts.count // 2, -1, -1):
        start, end = burn_span(coasts, burn, duration)
        shortest = MARGIN * (timing.shortest_burn if burn > 0 else timing.shortest_first_burn)
        if end - start >= shortest or end == 0.0 or coasts.count == 0:
            continue
        if end - start < 0.5 * shortest and coasts.count > 2:
            duration = _drop_burn(coasts, burn, duration)
        elif burn == 0:
            coasts.edges[0] = shortest
        elif 2 * burn == coasts.count:
            coasts.edges[2 * burn - 1] = end - shortest
        else:
            middle = 0.5 * (start + end)
            coasts.edges[2 * burn - 1], coasts.edges[2 * burn] = middle - 0.5 * shortest, middle + 0.5 * shortest
    return duration


def _drop_burn(coasts: Coasts, burn: int, duration: float) -> float:
    if burn == 0:
        coasts.edges[0] = 0.0
    elif 2 * burn == coasts.count:
        coasts.count -= 2
        return coasts.edges[coasts.count]  # type: ignore[no-any-return]
    else:
        remove_edges(coasts, 2 * burn - 1, 2)
    return duration
