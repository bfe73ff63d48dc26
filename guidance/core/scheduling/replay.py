"""Go through a schedule's burns in order, and keep count of the duty and of the battery as the executive will."""

import math
from typing import NamedTuple

from guidance.core.actuator.duty import (
    forget_before,
    may_need_rests,
    note_burn,
    until_duty_spent_s,
    until_longest_s,
)
from guidance.core.actuator.energy import MARGIN, Shadow, Supply, affordable_s, shadow_from, supply_after
from guidance.core.actuator.no_thrust import Span, is_cycled
from guidance.core.astro.equinoctial import Orbit, read_orbit
from guidance.core.math.vectors import read3, write3
from guidance.core.mission import Mission, has_battery
from guidance.core.records import copy_record
from guidance.core.scheduling.schedule import Scheduler


class Allowance(NamedTuple):
    """How long each limit lets the thruster fire from some time on."""

    by_longest_burn: float
    by_duty: float
    by_battery: float


def places_rests(mission: Mission, work: Scheduler) -> bool:
    """Whether the schedule itself must keep those limits. The regular cycle does that for it."""
    return may_need_rests(mission) and not is_cycled(work.initial.cycled_from_s)


def begin_replay(mission: Mission, work: Scheduler) -> None:
    initial, replay = work.initial, work.replay
    copy_record(replay.history, initial.history)
    replay.time, replay.charge = initial.time, initial.charge
    if has_battery(mission.power):
        write3(replay.shadow_s, _as_numbers(shadow_from(mission, read_orbit(initial.orbit), initial.time)))


def allowance_from(mission: Mission, work: Scheduler, orbit: Orbit, time: float) -> Allowance:
    """For a burn that begins on that orbit, after those that have been replayed."""
    limits, history, rate = mission.limits, work.replay.history, mission.rate_rad_s
    time_s, by_battery_s = mission.epoch_s + time / rate, math.inf
    if has_battery(mission.power):
        by_battery_s = affordable_s(mission.power, _supply_at(mission, work, orbit, time), MARGIN)
    by_longest_s, by_duty_s = until_longest_s(limits, history, time_s), until_duty_spent_s(limits, history, time_s)
    return Allowance(by_longest_s * rate, by_duty_s * rate, by_battery_s * rate)


def longest_of(allowance: Allowance) -> float:
    return min(allowance.by_longest_burn, allowance.by_duty, allowance.by_battery)


def replay_duty(mission: Mission, work: Scheduler, burn: Span) -> None:
    start_s, end_s = mission.epoch_s + burn.start / mission.rate_rad_s, mission.epoch_s + burn.end / mission.rate_rad_s
    forget_before(work.replay.history, start_s - mission.limits.duty_window_s)
    note_burn(work.replay.history, start_s, end_s)


def replay_burn(mission: Mission, work: Scheduler, orbit: Orbit, burn: Span) -> bool:
    """`orbit` is that at its start. Returns whether the battery has been full since the burn before."""
    replay, length_s = work.replay, (burn.end - burn.start) / mission.rate_rad_s
    replay_duty(mission, work, burn)
    has_been_full = False
    if has_battery(mission.power):
        has_been_full = _fills_within(mission, work, burn.start - replay.time)
        supply = supply_after(mission.power, _supply_at(mission, work, orbit, burn.start), length_s, True)
        replay.charge = supply.charge
        write3(replay.shadow_s, _as_numbers(supply.shadow))
    replay.time = burn.end
    work.evaluations_left -= 4
    return has_been_full


def _latest_supply(work: Scheduler) -> Supply:
    entry_s, exit_s, period_s = read3(work.replay.shadow_s)
    return Supply(work.replay.charge, work.initial.array_w, Shadow(entry_s, exit_s, period_s))


def _supply_at(mission: Mission, work: Scheduler, orbit: Orbit, time: float) -> Supply:
    rested = supply_after(mission.power, _latest_supply(work), (time - work.replay.time) / mission.rate_rad_s, False)
    return Supply(rested.charge, rested.array_w, shadow_from(mission, orbit, time))


def _fills_within(mission: Mission, work: Scheduler, rest: float) -> bool:
    """The charge is highest at the end of the rest, or at the last dusk in it."""
    latest, rest_s = _latest_supply(work), rest / mission.rate_rad_s
    rested = supply_after(mission.power, latest, rest_s, False)
    entry_s, _, period_s = rested.shadow
    last_dusk_s = rest_s + (entry_s if entry_s <= 0.0 else entry_s - period_s)
    return rested.charge == 1.0 or supply_after(mission.power, latest, last_dusk_s, False).charge == 1.0


def _as_numbers(shadow: Shadow) -> tuple[float, float, float]:
    return shadow.entry_s, shadow.exit_s, shadow.period_s
