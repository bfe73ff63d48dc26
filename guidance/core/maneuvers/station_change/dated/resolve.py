"""Find and approve a schedule: mend the stored one, else start afresh, else take the earliest later date that works."""

import math

from guidance.core.astro.slow_elements import AXIS, MEAN_LONGITUDE
from guidance.core.codes import Law, Reason
from guidance.core.constraints.duty import begin_cycle, has_duty_limits
from guidance.core.constraints.no_thrust import NEAR_S
from guidance.core.maneuvers.interface import TERMINAL_SHARE, Request
from guidance.core.maneuvers.station_change.arrival import Start, present_miss, start_after
from guidance.core.maneuvers.station_change.dated.conditions import Task, Trial, arrival_of
from guidance.core.maneuvers.station_change.dated.pacing import expected_miss
from guidance.core.maneuvers.station_change.dated.passes import ADD_PRICE_IN_FLIGHT, keep_as_best, solve_for_date
from guidance.core.maneuvers.station_change.dated.trims import use_trim_fully
from guidance.core.maneuvers.station_change.memory import StationMemory
from guidance.core.math.elementary import TAU, clamp
from guidance.core.memory import GAIN_ACROSS, GAIN_ALONG
from guidance.core.navigation.thrust import gain_sigma, thrust_gain
from guidance.core.scheduling.flight import Flown
from guidance.core.scheduling.following import describe_start
from guidance.core.scheduling.model import scales_for
from guidance.core.scheduling.schedule import CONDITIONS, copy_schedule, last_of_burn, span_of
from guidance.core.scheduling.timing import make_flyable, shortest_burn

MAX_SCHEDULED_REVOLUTIONS = 2100
SCHEDULE_EVALUATIONS = 150_000_000
DEARER = 1.03  # a mended schedule that costs so much more than it did is compared with a fresh one
FULL_GRACE_WEAKNESS = 0.02
LAST_SHARE = 0.8
LATE_SHARE = 0.4  # of the tolerances. A later date that only just works would soon have to be put off again
MOST_LATENESS = 0.004  # of the time allowed
FIRST_DELAY, MAX_DELAYS = 0.001, 15  # of the whole manoeuvre. Each delay is twice the last
FIRST_DELAY_UNDATED, NEAR_EARLIEST, MAX_HALVINGS = 0.1, 0.004, 8


def solve_schedule(memory: StationMemory, request: Request, least_time: float) -> Reason:
    """With no stored schedule and no date ahead, the search for a date begins `least_time` after the start."""
    mission, work, course, limits = memory.mission, memory.schedule_work, memory.course, memory.mission.limits
    start = start_after(memory, request.start_s - request.burn_s - memory.status.time_s, request.burn_s)
    task, was_cycled = Task(start, _share(memory, request), request.is_exact), limits.is_cycled
    begin_scheduling(memory, start, request.start_s)
    date, stored_end = _date(memory), course.schedule.end if memory.profile.law == Law.SCHEDULED else -math.inf
    keeps_date = stored_end >= memory.station.allowed_s * mission.rate_rad_s - NEAR_S * mission.rate_rad_s
    end, best = max(stored_end, date) if keeps_date else stored_end, _nothing(start)
    if end > start.time:
        end = max(end, _delayed(memory, start, stored_end))
        best = use_trim_fully(memory, task, _mend(memory, task, end), date)
    if best.verdict != Reason.NONE and date > max(end, start.time):
        end, best = date, _afresh(memory, task, date)
    if best.verdict != Reason.NONE and not (request.is_exact and memory.station.allowed_s > 0.0):
        best = _earliest(memory, task, max(end, start.time + least_time))
    memory.status.most_evaluations = max(memory.status.most_evaluations, SCHEDULE_EVALUATIONS - work.evaluations_left)
    if best.verdict == Reason.NONE:
        _store(memory, start, best)
    else:
        limits.is_cycled = was_cycled
    return best.verdict


def _share(memory: StationMemory, request: Request) -> float:
    """In the last burn, anything that will count as an arrival is better than another date."""
    if request.is_exact:
        return request.share
    schedule = memory.course.schedule
    is_last = memory.profile.law == Law.SCHEDULED and last_of_burn(schedule, 0) + 1 >= schedule.count
    return LAST_SHARE if is_last and memory.output.thrust else TERMINAL_SHARE


def _nothing(start: Start) -> Trial:
    return Trial(Reason.NOT_CONVERGED, Flown(False, start.orbit, 0.0, 0.0, 0.0, 0.0, 0, True), math.inf, math.inf)


def _date(memory: StationMemory) -> float:
    strongest = thrust_gain(memory.estimate) + gain_sigma(memory.estimate)
    weakness = clamp((1.0 - strongest) / FULL_GRACE_WEAKNESS, 0.0, 1.0)
    return (memory.station.allowed_s + weakness * memory.station.grace_s) * memory.mission.rate_rad_s


def _delayed(memory: StationMemory, start: Start, end: float) -> float:
    """A drift that runs a little late ends a little later. That costs nothing, where hastening it would take a burn."""
    schedule, allowed = memory.course.schedule, memory.station.allowed_s * memory.mission.rate_rad_s
    is_drifting = schedule.count > 0 and span_of(schedule, 0)[0] - start.time > 0.5 * (end - start.time)
    if not (is_drifting and memory.solution.is_current and allowed > 0.0):
        return end
    da = present_miss(memory).da
    late_by = expected_miss(memory, MEAN_LONGITUDE) / (1.5 * da)
    return max(end, min(end + late_by, (1.0 + MOST_LATENESS) * allowed)) if late_by > 0.0 else end


def begin_scheduling(memory: StationMemory, start: Start, start_s: float) -> None:
    work = memory.schedule_work
    describe_start(memory, work, start_s, start.mass_kg)
    work.steers_out_of_plane, work.evaluations_left = memory.station.has_inclination, SCHEDULE_EVALUATIONS


def _mend(memory: StationMemory, task: Task, end: float) -> Trial:
    """The stored schedule, or a fresh one if that is better. The result is left in `best`, as by those below."""
    work, course = memory.schedule_work, memory.course
    _load_stored(memory, end)
    mended = solve_for_date(memory, task, False)
    keep_as_best(work)
    slack = shortest_burn(memory.mission) * work.before.acceleration + work.tolerances[AXIS]
    if mended.verdict == Reason.NONE and mended.delta_v < DEARER * course.delta_v + slack:
        return mended
    if mended.verdict != Reason.NONE:
        return _afresh(memory, task, end)
    fresh = solve_for_date(memory, task, True)
    if not (fresh.verdict == Reason.NONE and (1.0 + ADD_PRICE_IN_FLIGHT) * fresh.delta_v < mended.delta_v):
        return mended
    keep_as_best(work)
    return fresh


def _afresh(memory: StationMemory, task: Task, end: float) -> Trial:
    """The duty cycle is first ignored. If the burns then break it, they are confined to the regular cycle."""
    work, limits = memory.schedule_work, memory.mission.limits
    _load_stored(memory, end)
    trial = solve_for_date(memory, task, True)
    if not (trial.flown.keeps_limits or limits.is_cycled) and has_duty_limits(limits):
        begin_cycle(memory, memory.mission.epoch_s + task.start.time / memory.mission.rate_rad_s)
        trial = solve_for_date(memory, task, True)
    if trial.verdict == Reason.NONE:
        keep_as_best(work)
    return trial


def _earliest(memory: StationMemory, task: Task, too_soon: float) -> Trial:
    work, rate, best = memory.schedule_work, memory.mission.rate_rad_s, _nothing(task.start)
    task = Task(task.start, min(task.share, LATE_SHARE), task.is_exact)
    is_followed = memory.profile.law == Law.SCHEDULED and not task.is_exact
    delay = (
        FIRST_DELAY * memory.solution.whole_s * rate
        if is_followed
        else FIRST_DELAY_UNDATED * (too_soon - task.start.time)
    )
    delay = max(delay, shortest_burn(memory.mission), memory.mission.step_s * rate)
    for _ in range(MAX_DELAYS):
        if work.evaluations_left <= 0 or too_soon + delay - task.start.time > MAX_SCHEDULED_REVOLUTIONS * TAU:
            return best
        best = _mend(memory, task, too_soon + delay) if is_followed else _afresh(memory, task, too_soon + delay)
        if best.verdict == Reason.NONE:
            break
        too_soon, delay = too_soon + delay, 2.0 * delay
    for _ in range(MAX_HALVINGS if best.verdict == Reason.NONE and not is_followed else 0):
        delay *= 0.5
        if delay < 0.5 * NEAR_EARLIEST * (too_soon - task.start.time):
            break
        trial = _afresh(memory, task, too_soon + delay)
        if trial.verdict == Reason.NONE:
            best = trial
        else:
            too_soon += delay
    return best


def _load_stored(memory: StationMemory, end: float) -> None:
    trial = memory.schedule_work.trial
    copy_schedule(memory.course.schedule, trial)
    trial.end, trial.count = end, trial.count if memory.profile.law == Law.SCHEDULED else 0
    make_flyable(memory.mission, memory.schedule_work)


def _store(memory: StationMemory, start: Start, approved: Trial) -> None:
    course, estimate = memory.course, memory.estimate
    copy_schedule(memory.schedule_work.best, course.schedule)
    course.arrival, course.delta_v, course.unmade_s = arrival_of(memory, course.schedule), approved.delta_v, 0.0
    scales, course.left_share = scales_for(course.schedule.end - start.time), approved.worst_share
    for k in range(CONDITIONS):
        course.left[k] = memory.schedule_work.best_miss[k] / scales[k]
    course.solved_s = memory.status.time_s
    course.gain[0], course.gain[1] = estimate.now.state[GAIN_ALONG], estimate.now.state[GAIN_ACROSS]
    memory.profile.law, memory.profile.coasts.count = Law.SCHEDULED.value, 0
    memory.solution.to_go_s = (course.arrival - start.time) / memory.mission.rate_rad_s
