"""A regular cycle of burns and rests that keeps the longest burn, the duty and the battery, wherever the satellite is.

It suits limits that act within a small part of a revolution, and solutions that cannot place their own rests.
"""

from typing import NamedTuple

from guidance.constants import EARTH_RADIUS_KM
from guidance.core.actuator.duty import SHORTEST_REST_S, has_duty_limits, longest_on_s
from guidance.core.actuator.energy import depth_for_thrust_j, sunlit_drain_w, sustainable_s
from guidance.core.actuator.state import REMEMBERED_BURNS
from guidance.core.astro.shadow import cos_shadow_radius
from guidance.core.math.elementary import TAU, atan2, sqrt
from guidance.core.mission import LONG_AGO_S, Limits, Mission, has_battery

MOST_CYCLES = 2000  # in a window
CYCLES_AN_ORBIT = 2.5  # With fewer, short burns may all fall on one side of it.
WHOLE_ORBIT = 0.75  # A burn for this share of a revolution reaches every side.
EVEN_ENOUGH = 0.93  # of the greatest share of thrust, which is worth giving up for an even spread
SHARE_STEPS = 10_000.0  # Of two cycles whose shares of thrust round to the same step, the longer is better.
SPARE_S = 0.1
SURE_SHARE = 0.97  # of the energy, that the cycle counts on
UNEVEN_CYCLES_AN_ORBIT = 1.618  # With the golden ratio, burns spread most evenly round the orbit as it repeats.
LEAST_SHARE, SHORTEST_ON_S = 0.001, 30.0


class Cycle(NamedTuple):
    period_s: float
    on_s: float


class Darkest(NamedTuple):
    """The revolution with the longest shadow: that of the smallest circle on the way, with the Sun in its plane."""

    period_s: float
    shadow_s: float


def regular_cycle(mission: Mission) -> Cycle:
    """All 0 if thrust needs no rests."""
    limits, power = mission.limits, mission.power
    by_duty = _for_duty(limits, TAU / mission.rate_rad_s)
    if not has_battery(power):
        return by_duty
    period_s, shadow_s = _darkest(mission)
    allowed_s = period_s - shadow_s if limits.avoids_eclipse or must_rest_in_shadow(mission) else period_s
    share = max(SURE_SHARE * sustainable_s(power, power.array_w, period_s, shadow_s) / allowed_s, LEAST_SHARE)
    drain_w = sunlit_drain_w(power, power.array_w)
    if share >= SURE_SHARE:
        if by_duty.period_s == 0.0 and must_rest_in_shadow(mission):
            return Cycle(LONG_AGO_S, LONG_AGO_S)
        return by_duty
    on_s = share * period_s / UNEVEN_CYCLES_AN_ORBIT
    if drain_w > 0.0:
        on_s = min(on_s, 0.5 * depth_for_thrust_j(power, shadow_s) / drain_w)
    on_s = max(on_s, limits.min_on_s + SPARE_S, SHORTEST_ON_S)
    if by_duty.period_s > 0.0:
        on_s = min(on_s, by_duty.on_s)
    least_period_s = by_duty.period_s if limits.duty_window_s > 0.0 else 0.0
    return Cycle(max(on_s / share, on_s + _shortest_off_s(limits), least_period_s), on_s)


def must_rest_in_shadow(mission: Mission) -> bool:
    """Whether the battery is too small to carry the thrust that the array pays for through the longest shadow."""
    power = mission.power
    if not has_battery(power):
        return False
    period_s, shadow_s = _darkest(mission)
    share = min(sustainable_s(power, power.array_w, period_s, shadow_s) / period_s, 1.0)
    return shadow_s > 0.0 and share * power.thruster_w * shadow_s > SURE_SHARE * depth_for_thrust_j(power, shadow_s)


def longest_unbroken_s(mission: Mission) -> float:
    """The longest burn that is sure to need no rest, from a rested thruster and a full battery."""
    limits, power = mission.limits, mission.power
    longest_s = longest_on_s(limits.max_on_s, limits.duty_budget_s)
    if not has_battery(power):
        return longest_s
    period_s, shadow_s = _darkest(mission)
    allowed_s = period_s - shadow_s if limits.avoids_eclipse else period_s
    is_paid_for = sustainable_s(power, power.array_w, period_s, shadow_s) >= allowed_s
    if is_paid_for and (limits.avoids_eclipse or not must_rest_in_shadow(mission)):
        return longest_s
    drain_w = power.thruster_w if shadow_s > 0.0 else sunlit_drain_w(power, power.array_w)
    return min(longest_s, max(depth_for_thrust_j(power, shadow_s), 0.0) / drain_w)


def _darkest(mission: Mission) -> Darkest:
    axis = 1.0 + mission.smallest_da
    period_s = TAU * axis * sqrt(axis) / mission.rate_rad_s
    if not mission.environment.has_sun:
        return Darkest(period_s, 0.0)
    cos_half_width = cos_shadow_radius(min(EARTH_RADIUS_KM / (axis * mission.radius_km), 0.999))
    half_width = atan2(sqrt(1.0 - cos_half_width * cos_half_width), cos_half_width)
    return Darkest(period_s, 2.0 * half_width / TAU * period_s)


def _for_duty(limits: Limits, orbit_s: float) -> Cycle:
    """The cycle with the most thrust, or with nearly as much and spread round the orbit."""
    if not has_duty_limits(limits):
        return Cycle(0.0, 0.0)
    if limits.duty_window_s == 0.0:
        on_s = limits.max_on_s - SPARE_S
        return Cycle(on_s + _shortest_off_s(limits), on_s)

    best, most_cycles = _in_window(limits, 1), 1
    for count in range(2, MOST_CYCLES):
        cycle = _in_window(limits, count)
        if cycle.on_s < limits.min_on_s + SPARE_S:
            break
        most_cycles = count
        if _rounded_share(cycle) > _rounded_share(best):
            best = cycle
    for count in range(1, most_cycles + 1):
        cycle = _in_window(limits, count)
        is_even = cycle.period_s <= orbit_s / CYCLES_AN_ORBIT or cycle.on_s >= WHOLE_ORBIT * orbit_s
        if is_even and _share(cycle) >= EVEN_ENOUGH * _share(best):
            return cycle
    return best


def _in_window(limits: Limits, count: int) -> Cycle:
    """The best with so many cycles to a window, or fewer. No window then holds more than that many burns."""
    counted = count
    if count > REMEMBERED_BURNS // 2:  # Guidance overstates the duty once it has to merge the burns that it remembers.
        counted += (4 * count + REMEMBERED_BURNS - 1) // REMEMBERED_BURNS
    on_s = min(longest_on_s(limits.max_on_s, limits.duty_budget_s), limits.duty_budget_s / counted) - SPARE_S
    return Cycle(max(limits.duty_window_s / count, on_s + _shortest_off_s(limits)), on_s)


def _shortest_off_s(limits: Limits) -> float:
    return max(limits.min_off_s, SHORTEST_REST_S) + limits.start_delay_s + SPARE_S


def _share(cycle: Cycle) -> float:
    return cycle.on_s / cycle.period_s


def _rounded_share(cycle: Cycle) -> int:
    return int(SHARE_STEPS * _share(cycle) + 0.5)
