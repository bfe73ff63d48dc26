"""Turn a throttle that is still far from on-off into burns of the same impulse.

Where burns are short and the primer's peaks nearly level, sharpening stalls with much of the impulse at peaks that
stay below the threshold. Their places and sizes are right long before that.
"""

from guidance.core.maneuvers.station_change.solver.integrator import SPENT, THRESHOLD, advance, load, primer_length
from guidance.core.maneuvers.station_change.solver.problem import Extremal, Problem, normalised
from guidance.core.maneuvers.station_change.solver.schedule import copy_coasts, time_forbidden
from guidance.core.maneuvers.station_change.solver.shooting import coasting, drive_for
from guidance.core.maneuvers.station_change.solver.workspace import MAX_COAST_EDGES, Coasts, Workspace
from guidance.core.math.elementary import clamp

SAMPLES_PER_RADIAN, FEWEST_SAMPLES = 12.0, 200
SMALLEST_SHARE = 0.003  # of the whole impulse, for a burn to be kept


def gather_burns(work: Workspace, problem: Problem, smoothed: Extremal, burn_time: float) -> bool:
    """One burn for each stretch between two minima of the switching function. Its coasts are left listed."""
    duration = smoothed.duration
    drive, samples = drive_for(problem, smoothed, 1.0), FEWEST_SAMPLES + int(SAMPLES_PER_RADIAN * duration)
    load(work, 0, problem.orbit, normalised(smoothed.costates, duration), smoothed.threshold)
    coasts = work.best_schedule.coasts  # the flight lists its own crossings in the other
    coasts.count, coasts.edges[0] = 1, 0.0
    stretch_start = width = moment = spent = 0.0
    level = highest = primer_length(work.state, 0) - work.state[THRESHOLD]
    is_falling, peak_time = False, 0.0
    for sample in range(1, samples + 2):
        start, end = work.time, duration * min(sample / samples, 1.0)
        is_forbidden = time_forbidden(work.no_thrust, start, end) > 0.5 * (end - start)
        if not advance(work, coasting(drive) if is_forbidden else drive, end):
            return False
        new_level = primer_length(work.state, 0) - work.state[THRESHOLD]
        if (is_falling and new_level > level) or sample > samples:
            if width > SMALLEST_SHARE * burn_time:
                # A peak at either end of the flight is a corner, and the burn belongs right against it.
                middle = peak_time if peak_time == 0.0 or peak_time >= duration else moment / width
                _add_burn(coasts, clamp(middle - 0.5 * width, stretch_start, start - width), width, duration)
            stretch_start, width, moment, highest = start, 0.0, 0.0, level
        if new_level > highest:
            highest, peak_time = new_level, end
        thrust_time = (work.state[SPENT] - spent) / problem.engine.flow
        width, moment, spent = width + thrust_time, moment + 0.5 * (start + end) * thrust_time, work.state[SPENT]
        is_falling, level = new_level < level, new_level
    copy_coasts(coasts, work.schedule.coasts)
    return True


def _add_burn(coasts: Coasts, start: float, width: float, duration: float) -> None:
    """The list ends with an open coast, unless a burn has reached the end of the flight."""
    if start <= coasts.edges[coasts.count - 1] + 1e-9:
        coasts.count -= 1
    else:
        coasts.edges[min(coasts.count, MAX_COAST_EDGES - 1)] = start
        coasts.count = min(coasts.count + 1, MAX_COAST_EDGES)
    if start + width < duration - 1e-9:
        coasts.edges[min(coasts.count, MAX_COAST_EDGES - 1)] = start + width
        coasts.count = min(coasts.count + 1, MAX_COAST_EDGES)
