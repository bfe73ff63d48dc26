"""The energy balance: what the sunlight and the loads do to the charge, and how long a burn the battery can afford."""

import math
from typing import NamedTuple

from guidance.core.astro.equinoctial import Orbit, mean_motion
from guidance.core.astro.shadow import next_shadow
from guidance.core.math.elementary import TAU, clamp
from guidance.core.mission import Mission, Power

MARGIN = 0.003  # of the capacity, kept above the floor
TRUSTED_SUNLIGHT = 0.95  # of the array's power, that is counted on to recharge the battery before a shadow
MAX_REVOLUTIONS = 32  # that are looked ahead


class Shadow(NamedTuple):
    """The one in force or the next, in seconds from some moment. It is taken to come again in each revolution."""

    entry_s: float
    exit_s: float
    period_s: float


class Supply(NamedTuple):
    """The state of the power system at that moment."""

    charge: float
    array_w: float  # as estimated
    shadow: Shadow


NO_SHADOW = Shadow(math.inf, math.inf, math.inf)


def shadow_from(mission: Mission, orbit: Orbit, time: float) -> Shadow:
    """The penumbra counts as dark."""
    if not mission.environment.has_sun:
        return NO_SHADOW
    entry, leaving = next_shadow(mission, orbit, time)
    if not entry < math.inf:
        return NO_SHADOW
    rate = mission.rate_rad_s
    return Shadow((entry - time) / rate, (leaving - time) / rate, TAU / mean_motion(orbit) / rate)


def length_of_s(shadow: Shadow) -> float:
    return shadow.exit_s - shadow.entry_s if shadow.entry_s < math.inf else 0.0


def supply_after(power: Power, supply: Supply, duration_s: float, is_firing: bool) -> Supply:
    charge, array_w, shadow = supply
    entry_s, exit_s, period_s = shadow
    load_w = power.bus_w + (power.thruster_w if is_firing else 0.0)
    elapsed_s = 0.0
    for _ in range(2 * MAX_REVOLUTIONS):
        if not elapsed_s < duration_s:
            break
        is_dark = entry_s <= elapsed_s
        until_s = min(exit_s if is_dark else entry_s, duration_s)
        net_w = -load_w if is_dark else array_w - load_w
        charge = clamp(charge + net_w * (until_s - elapsed_s) / power.capacity_j, 0.0, 1.0)
        if until_s == exit_s:
            entry_s, exit_s = entry_s + period_s, exit_s + period_s
        elapsed_s = until_s
    return Supply(charge, array_w, Shadow(entry_s - elapsed_s, exit_s - elapsed_s, period_s))


def usable_j(power: Power, charge: float, margin: float) -> float:
    """The energy above the floor and that margin."""
    return (charge - power.min_charge - margin) * power.capacity_j


def depth_for_thrust_j(power: Power, shadow_s: float) -> float:
    """What a full battery holds above its floor, less what the bus takes in that shadow."""
    return usable_j(power, 1.0, MARGIN) - power.bus_w * shadow_s


def sunlit_drain_w(power: Power, array_w: float) -> float:
    """What the battery gives while the thruster fires in sunlight."""
    return max(power.bus_w + power.thruster_w - array_w, 0.0)


def affordable_s(power: Power, supply: Supply, margin: float) -> float:
    """The longest burn from now on after which the bus alone still ends the coming shadow above the floor."""
    burn_s = 0.0
    for _ in range(2 * MAX_REVOLUTIONS):
        entry_s, exit_s, _ = supply.shadow
        spare_j = usable_j(power, supply.charge, margin)
        if entry_s <= 0.0:
            lasts_s, until_s = (spare_j - power.bus_w * exit_s) / power.thruster_w, exit_s
        else:
            lasts_s, until_s = _affordable_in_sunlight_s(power, supply, margin), entry_s
        if not lasts_s > until_s:
            return burn_s + max(lasts_s, 0.0)
        supply = supply_after(power, supply, until_s, True)
        burn_s += until_s
    return burn_s


def _affordable_in_sunlight_s(power: Power, supply: Supply, margin: float) -> float:
    """The burn ends at the floor, or when the rest of the sunlight can just charge the battery for the shadow."""
    spare_j = usable_j(power, supply.charge, margin)
    drain_w = power.bus_w + power.thruster_w - supply.array_w
    to_floor_s = spare_j / drain_w if drain_w > 0.0 else math.inf
    if supply.shadow.entry_s == math.inf:
        return to_floor_s
    recharge_w = TRUSTED_SUNLIGHT * supply.array_w - power.bus_w
    surplus_j = spare_j + recharge_w * supply.shadow.entry_s - power.bus_w * length_of_s(supply.shadow)
    cost_w = drain_w + recharge_w  # Each second of the burn is also a second less of recharging.
    if cost_w > 0.0:
        return min(to_floor_s, surplus_j / cost_w)
    return to_floor_s if surplus_j > 0.0 else 0.0


def sustainable_s(power: Power, array_w: float, period_s: float, shadow_s: float) -> float:
    """The thrust that the array pays for in one revolution, after the bus."""
    return max(array_w * (period_s - shadow_s) - power.bus_w * period_s, 0.0) / power.thruster_w
