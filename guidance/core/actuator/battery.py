"""Follow the battery's charge, from the host's measurements or else by counting, and estimate the array's power."""

import math

from guidance.core.actuator.energy import (
    MARGIN,
    Shadow,
    Supply,
    affordable_s,
    depth_for_thrust_j,
    length_of_s,
    shadow_from,
    supply_after,
)
from guidance.core.actuator.state import GAUGE_SAMPLES, Actuator, Battery
from guidance.core.actuator.timing import on_time_left_s
from guidance.core.astro.equinoctial import Orbit
from guidance.core.codes import Reason
from guidance.core.math.elementary import clamp, sqrt
from guidance.core.mission import Mission, Power, has_battery

NEARLY_FULL = 0.95  # Above this a regulator tapers the charging, which says nothing about the array.
# The array's estimate follows an error over this much of its energy: so long in sunlight, or this share of the battery.
LEARNING_S, LEARNING_SHARE = 900.0, 0.5
FULL, FORGETTING_S = 0.99, 6.0 * 3600.0
GAUGE_SIGMAS, LARGEST_NOISE = 3.5, 0.05  # A larger jump of the measured charge is no noise.
RECOVERED_SHARE = 0.05  # Of the array. A shortage is over once so much is spare, so that noise raises no more events.
SHORTEST_EXTENSION_S = 1.0  # A burn is not drawn out by less, when a measurement leaves a little more than expected.


def take_measurement(battery: Battery, charge: float) -> Reason:
    """It counts from the next cycle on. A gauge may read a little over full."""
    battery.is_refused = not 0.0 <= charge <= 1.1
    if battery.is_refused:
        return Reason.BAD_VALUE
    battery.has_measurement, battery.measured_charge = True, min(charge, 1.0)
    return Reason.NONE


def supply_of(power: Power, battery: Battery) -> Supply:
    """What may be counted on, as at the last cycle."""
    charge, array_w, shadow = _likeliest_supply(power, battery)
    return Supply(max(charge - GAUGE_SIGMAS * sqrt(battery.gauge_variance), 0.0), array_w, shadow)


def _likeliest_supply(power: Power, battery: Battery) -> Supply:
    shadow = Shadow(battery.entry_s, battery.exit_s, battery.period_s)
    return Supply(battery.charge, battery.array_scale * power.array_w, shadow)


def follow_battery(
    mission: Mission, actuator: Actuator, orbit: Orbit, time: float, elapsed_s: float, burn_s: float
) -> None:
    """Bring the charge up to the cycle that begins now, and find the next shadow of this orbit."""
    power, battery = mission.power, actuator.battery
    is_firing, supply = actuator.thruster.is_firing, _likeliest_supply(power, battery)
    first_s = elapsed_s - burn_s if is_firing else burn_s
    supply = supply_after(power, supply, first_s, not is_firing)
    supply = supply_after(power, supply, elapsed_s - first_s, is_firing)
    battery.charge = supply.charge
    if battery.has_measurement:
        if elapsed_s > 0.0:
            _learn_array(power, battery, elapsed_s)
            _learn_noise(battery)
        battery.charge, battery.has_measurement = battery.measured_charge, False
    battery.entry_s, battery.exit_s, battery.period_s = shadow_from(mission, orbit, time)


def _learn_array(power: Power, battery: Battery, elapsed_s: float) -> None:
    """Energy that is missing is put down to the array, even if a load took it. It is never taken above the stated.

    A battery that stays full shows only that the array carries the bus, so the estimate then returns to the stated.
    """
    if battery.measured_charge < NEARLY_FULL:
        excess_j = (battery.measured_charge - battery.charge) * power.capacity_j
        learning_j = max(LEARNING_S * power.array_w, LEARNING_SHARE * power.capacity_j)
        battery.array_scale = clamp(battery.array_scale + excess_j / learning_j, 0.0, 1.0)
    elif battery.measured_charge > FULL:
        scale = max(battery.array_scale, power.bus_w / power.array_w)
        battery.array_scale = min(scale + (1.0 - scale) * elapsed_s / FORGETTING_S, 1.0)


def _learn_noise(battery: Battery) -> None:
    """A steady error of the loads cancels between two residuals, and white noise leaves six times its variance."""
    residual = battery.measured_charge - battery.charge
    change, battery.residual = clamp(residual - battery.residual, -LARGEST_NOISE, LARGEST_NOISE), residual
    battery.samples = min(battery.samples + 1, GAUGE_SAMPLES)
    battery.gauge_variance += (change * change / 6.0 - battery.gauge_variance) / battery.samples


def lacks_energy(mission: Mission, battery: Battery) -> bool:
    """Whether the array, as estimated, leaves nothing for thrust."""
    return has_battery(mission.power) and _spare_array_w(mission.power, battery) <= 0.0


def _spare_array_w(power: Power, battery: Battery) -> float:
    """Beyond what the bus alone needs, in a revolution like the present one."""
    _, array_w, shadow = _likeliest_supply(power, battery)
    sunlit_share = 1.0 - length_of_s(shadow) / shadow.period_s
    return array_w - power.bus_w / sunlit_share


def watch_shortage(power: Power, battery: Battery) -> bool:
    """Note whether the bus alone is too much for the array or the battery. Returns whether it has just become so."""
    was_short, shadow_s = battery.is_short, length_of_s(_likeliest_supply(power, battery).shadow)
    least_w = RECOVERED_SHARE * power.array_w if was_short else 0.0
    battery.is_short = _spare_array_w(power, battery) <= least_w or depth_for_thrust_j(power, shadow_s) < 0.0
    return battery.is_short and not was_short


def supply_in(power: Power, battery: Battery, wait_s: float) -> Supply:
    """After so long a wait with the thruster off."""
    return supply_after(power, supply_of(power, battery), wait_s, False)


def until_spent_s(mission: Mission, actuator: Actuator, now_s: float, wait_s: float) -> float:
    """How long the thruster may fire after that wait. To finish its shortest burn, it may use up the margins."""
    power = mission.power
    if not has_battery(power):
        return math.inf
    supply = supply_in(power, actuator.battery, wait_s)
    burn_s = affordable_s(power, supply, MARGIN)
    must_burn_s = on_time_left_s(mission.limits, actuator.thruster, now_s) if actuator.output.thrust else 0.0
    if burn_s < must_burn_s:
        likeliest = supply_after(power, _likeliest_supply(power, actuator.battery), wait_s, False)
        return min(must_burn_s, affordable_s(power, likeliest, 0.0))
    return burn_s if burn_s >= SHORTEST_EXTENSION_S else 0.0
