"""The vehicle and the thruster's limits, as a host states them. A plan and a change in flight both set them here."""

from typing import Annotated

from guidance.constants import DAY_S, HOUR_S, STANDARD_GRAVITY_M_S2
from guidance.core.actuator.duty import SHORTEST_REST_S, longest_on_s
from guidance.core.actuator.regular_cycle import must_rest_in_shadow, regular_cycle
from guidance.core.math.algebra import copy_into, copy_matrix, fill, fill_matrix
from guidance.core.math.elementary import TAU
from guidance.core.math.vectors import along, norm3, read3, write3
from guidance.core.mission import MAX_THRUSTERS, MAX_WINDOWS, ROUNDING, Mission, Power, Thrusters
from guidance.core.records import Floats, clear_record
from guidance.core.thrusters import (
    direction_of_thruster,
    exhaust_speed_of_m_s,
    is_among,
    is_same_direction,
    thrust_of_n,
)

MASS_RANGE_KG = (0.01, 1e7)
THRUST_RANGE_N = (1e-7, 1e9)
ISP_RANGE_S = (10.0, 1e15)
SWITCHING_RANGE_S = (0.0, DAY_S)  # of the start-up, the shortest burn, the shortest rest and the settling
MAX_ON_RANGE_S = (60.0, 400 * DAY_S)
DUTY_RANGE = (0.01, 1.0)
DUTY_WINDOW_RANGE_S = (600.0, 400 * DAY_S)
SLEW_RANGE_DEG_S = (0.005, 1000.0)
POWER_RANGE_W = (1e-3, 1e9)  # of the array and of the thruster
BUS_RANGE_W = (0.0, 1e9)
BATTERY_RANGE_WH = (1e-3, 1e9)
MIN_CHARGE_RANGE = (0.0, 0.98)
LATEST_WINDOW_S = 1e10
WINDOW_PERIOD_RANGE_S = (HOUR_S, LATEST_WINDOW_S)
LEAST_BURN_CHOICE_S = 1.0  # between the shortest burn and the longest
DEGREE = TAU / 360.0


class Configuration:
    """The vehicle and the thruster's limits, with the names that Python gives them. A limit of 0 does not apply."""

    mass_kg: float  # the present mass, or 0 to keep guidance's own count
    dry_mass_kg: float
    thrust_n: float
    isp_s: float
    start_delay_s: float
    warm_start_s: float
    min_on_s: float
    min_off_s: float
    max_on_s: float
    max_duty: float  # of any span of duty_window_s: give both, or neither
    duty_window_s: float
    max_slew_deg_s: float
    settle_s: float
    thruster_count: int  # of those that are fixed; 0 for one that can be steered
    directions: Annotated[Floats, MAX_THRUSTERS, 3]  # each radial, transverse and normal, of any length but 0
    thrusts_n: Annotated[Floats, MAX_THRUSTERS]  # each thruster's own, or 0 for thrust_n
    isps_s: Annotated[Floats, MAX_THRUSTERS]  # each thruster's own, or 0 for isp_s
    window_count: int
    no_thrust_s: Annotated[Floats, MAX_WINDOWS, 2]  # the start and the end of each window
    window_periods_s: Annotated[Floats, MAX_WINDOWS]  # after which each recurs, or 0 if it does not
    array_w: float  # in full sunlight
    bus_w: float
    thruster_w: float  # while it fires
    battery_wh: float  # 0 if power is no limit, and the other four are then not used
    min_charge: float  # the floor, as a share of battery_wh


def is_possible(given: Configuration, estimated_kg: float) -> bool:
    """Whether every value is within its range, and fits the others. The estimate stands for a mass that is 0."""
    mass_kg = estimated_kg if given.mass_kg == 0.0 else given.mass_kg
    has_masses = _is_optional(given.mass_kg, MASS_RANGE_KG) and 0.0 <= given.dry_mass_kg <= mass_kg
    has_thruster = _is_within(given.thrust_n, THRUST_RANGE_N) and _is_within(given.isp_s, ISP_RANGE_S)
    has_limits = _has_limits(given) and _has_windows(given) and _has_power(given)
    return has_masses and has_thruster and has_limits and _has_thrusters(given)


def _is_within(value: float, bounds: tuple[float, float]) -> bool:
    low, high = bounds
    return low * (1.0 - ROUNDING) <= value <= high * (1.0 + ROUNDING)


def _is_optional(value: float, bounds: tuple[float, float]) -> bool:
    return value == 0.0 or _is_within(value, bounds)


def _has_limits(given: Configuration) -> bool:
    for time_s in (given.start_delay_s, given.warm_start_s, given.min_on_s, given.min_off_s, given.settle_s):
        if not _is_within(time_s, SWITCHING_RANGE_S):
            return False
    if not (_is_optional(given.max_on_s, MAX_ON_RANGE_S) and _is_optional(given.max_slew_deg_s, SLEW_RANGE_DEG_S)):
        return False
    has_duty = _is_within(given.max_duty, DUTY_RANGE) and _is_within(given.duty_window_s, DUTY_WINDOW_RANGE_S)
    if not (has_duty or (given.max_duty == 0.0 and given.duty_window_s == 0.0)):
        return False
    longest_s = longest_on_s(given.max_on_s, given.max_duty * _binding_window_s(given))
    return given.min_on_s <= longest_s - LEAST_BURN_CHOICE_S


def _binding_window_s(given: Configuration) -> float:
    """A duty of 1 limits nothing."""
    return given.duty_window_s if given.max_duty < 1.0 else 0.0


def _has_power(given: Configuration) -> bool:
    if given.battery_wh == 0.0:
        return True
    has_battery = _is_within(given.battery_wh, BATTERY_RANGE_WH) and _is_within(given.min_charge, MIN_CHARGE_RANGE)
    has_loads = _is_within(given.bus_w, BUS_RANGE_W) and _is_within(given.thruster_w, POWER_RANGE_W)
    return has_battery and has_loads and _is_within(given.array_w, POWER_RANGE_W) and given.bus_w < given.array_w


def _has_thrusters(given: Configuration) -> bool:
    if not 0 <= given.thruster_count <= MAX_THRUSTERS:
        return False
    for k in range(given.thruster_count):
        if not (_is_optional(given.thrusts_n[k], THRUST_RANGE_N) and _is_optional(given.isps_s[k], ISP_RANGE_S)):
            return False
        if not abs(norm3(along(read3(given.directions[k]), 1.0)) - 1.0) < ROUNDING:
            return False
    return True


def _has_windows(given: Configuration) -> bool:
    if not 0 <= given.window_count <= MAX_WINDOWS:
        return False
    for k in range(given.window_count):
        start_s, end_s = given.no_thrust_s[k]
        period_s = given.window_periods_s[k]
        is_span = -LATEST_WINDOW_S <= start_s < end_s <= LATEST_WINDOW_S
        leaves_a_gap = period_s == 0.0 or end_s - start_s < period_s
        if not (is_span and leaves_a_gap and _is_optional(period_s, WINDOW_PERIOD_RANGE_S)):
            return False
    return True


def configure(mission: Mission, given: Configuration) -> None:
    """Write a possible configuration into a mission whose units and environment are set."""
    if given.mass_kg > 0.0:
        mission.stated_mass_kg = given.mass_kg
    mission.dry_mass_kg = given.dry_mass_kg
    _set_thrusters(mission.thrusters, given)
    _set_mean_thruster(mission)

    limits = mission.limits
    limits.start_delay_s, limits.warm_start_s = given.start_delay_s, given.warm_start_s
    limits.min_on_s, limits.min_off_s = given.min_on_s, given.min_off_s
    _require_a_rest_between_thrusters(mission)
    limits.max_slew_rad_s, limits.settle_s = given.max_slew_deg_s * DEGREE, given.settle_s
    limits.max_on_s, limits.duty_window_s = given.max_on_s, _binding_window_s(given)
    limits.duty_budget_s = given.max_duty * limits.duty_window_s
    _set_power(mission.power, given)
    limits.cycle_s, limits.cycle_on_s = regular_cycle(mission)
    limits.cycle_rests_in_shadow = must_rest_in_shadow(mission)
    limits.window_count = given.window_count
    fill_matrix(limits.windows_s, 0.0)
    fill(limits.window_periods_s, 0.0)
    for k in range(given.window_count):
        copy_into(limits.windows_s[k], given.no_thrust_s[k])
        limits.window_periods_s[k] = given.window_periods_s[k]


def _set_power(power: Power, given: Configuration) -> None:
    clear_record(power)
    if given.battery_wh > 0.0:
        power.array_w, power.bus_w, power.thruster_w = given.array_w, given.bus_w, given.thruster_w
        power.capacity_j, power.min_charge = given.battery_wh * HOUR_S, given.min_charge


def _set_thrusters(thrusters: Thrusters, given: Configuration) -> None:
    """All are then in service."""
    thrusters.count = given.thruster_count
    thrusters.vehicle_thrust_n = given.thrust_n
    thrusters.vehicle_exhaust_speed_m_s = given.isp_s * STANDARD_GRAVITY_M_S2
    fill_matrix(thrusters.directions, 0.0)
    fill(thrusters.thrusts_n, 0.0)
    fill(thrusters.exhaust_speeds_m_s, 0.0)
    for k in range(given.thruster_count):
        direction = read3(given.directions[k])
        is_unit = abs(norm3(direction) - 1.0) < ROUNDING  # It then keeps its bits.
        write3(thrusters.directions[k], direction if is_unit else along(direction, 1.0))
        thrusters.thrusts_n[k] = given.thrusts_n[k]
        thrusters.exhaust_speeds_m_s[k] = given.isps_s[k] * STANDARD_GRAVITY_M_S2
    set_aside_only(thrusters, 0)


def _set_mean_thruster(mission: Mission) -> None:
    thrusters = mission.thrusters
    mission.thrust_n, mission.exhaust_speed_m_s = thrusters.vehicle_thrust_n, thrusters.vehicle_exhaust_speed_m_s
    total_n = total_kg_s = 0.0
    differs = False
    for k in range(thrusters.count):
        total_n += thrust_of_n(thrusters, k)
        total_kg_s += thrust_of_n(thrusters, k) / exhaust_speed_of_m_s(thrusters, k)
        differs = differs or thrusters.thrusts_n[k] > 0.0 or thrusters.exhaust_speeds_m_s[k] > 0.0
    if differs:
        mission.thrust_n, mission.exhaust_speed_m_s = total_n / thrusters.count, total_n / total_kg_s


def _require_a_rest_between_thrusters(mission: Mission) -> None:
    """A change of thruster is a cut-off and an ignition, so the host must see a command of no thrust between them."""
    if mission.thrusters.count > 1:
        mission.limits.min_off_s = max(mission.limits.min_off_s, SHORTEST_REST_S)


def set_aside_only(thrusters: Thrusters, set_aside: int) -> None:
    """Put every thruster that is not in this ThrusterSet in service. Of those that point one way, the first is used."""
    thrusters.set_aside, thrusters.spares = set_aside, 0
    for k in range(thrusters.count):
        for earlier in range(k):
            is_alike = is_same_direction(direction_of_thruster(thrusters, earlier), direction_of_thruster(thrusters, k))
            if is_alike and not is_among(set_aside, earlier):
                thrusters.spares |= 1 << k


def complete_older_mission(mission: Mission) -> None:
    """Fill in what a file of version 1 or 2 lacks."""
    thrusters = mission.thrusters
    thrusters.vehicle_thrust_n, thrusters.vehicle_exhaust_speed_m_s = mission.thrust_n, mission.exhaust_speed_m_s
    set_aside_only(thrusters, 0)
    mission.environment.has_sun = mission.environment.epoch_days != 0.0
    _require_a_rest_between_thrusters(mission)


def describe(mission: Mission, configuration: Configuration) -> None:
    """Fill a cleared configuration with the one in force. Its mass stays 0, so that giving it back changes nothing."""
    limits, thrusters = mission.limits, mission.thrusters
    configuration.dry_mass_kg, configuration.thrust_n = mission.dry_mass_kg, thrusters.vehicle_thrust_n
    configuration.isp_s = thrusters.vehicle_exhaust_speed_m_s / STANDARD_GRAVITY_M_S2
    configuration.start_delay_s, configuration.warm_start_s = limits.start_delay_s, limits.warm_start_s
    configuration.min_on_s, configuration.min_off_s = limits.min_on_s, limits.min_off_s
    configuration.max_on_s, configuration.duty_window_s = limits.max_on_s, limits.duty_window_s
    if limits.duty_window_s > 0.0:
        configuration.max_duty = limits.duty_budget_s / limits.duty_window_s
    configuration.max_slew_deg_s, configuration.settle_s = limits.max_slew_rad_s / DEGREE, limits.settle_s
    configuration.thruster_count, configuration.window_count = thrusters.count, limits.window_count
    copy_matrix(configuration.directions, thrusters.directions)
    copy_into(configuration.thrusts_n, thrusters.thrusts_n)
    for k in range(thrusters.count):
        configuration.isps_s[k] = thrusters.exhaust_speeds_m_s[k] / STANDARD_GRAVITY_M_S2
    copy_matrix(configuration.no_thrust_s, limits.windows_s)
    copy_into(configuration.window_periods_s, limits.window_periods_s)
    power = mission.power
    configuration.array_w, configuration.bus_w, configuration.thruster_w = power.array_w, power.bus_w, power.thruster_w
    configuration.battery_wh, configuration.min_charge = power.capacity_j / HOUR_S, power.min_charge
