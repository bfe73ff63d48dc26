"""The configuration: the vehicle, its limits, the force model and the tolerances. `configuration.py` changes it."""

from typing import Annotated

from guidance.constants import AIR_ALTITUDES_KM, MAX_ZONAL_DEGREE
from guidance.core.records import NOT_NEGATIVE, UNIT_VECTORS, UP_TO_ONE, Between, Floats, NotNegative, Positive

MAX_WINDOWS = 32
MAX_THRUSTERS = 12
AIR_NODES, LOG_RATIOS = len(AIR_ALTITUDES_KM), Between(-20.0, 20.0)
LONG_AGO_S = 1e9
ROUNDING = 1e-12  # A value that is read and given back may have changed by this share.
LIGHTEST_KG, HEAVIEST_KG = 1e-6, 1e8  # wider than a Vehicle may have
Mass = Annotated[float, Between(LIGHTEST_KG, HEAVIEST_KG)]
Share = Annotated[float, Between(0.0, 1.0)]
ThrusterNumber = Annotated[int, range(MAX_THRUSTERS)]
ThrusterSet = Annotated[int, range(1 << MAX_THRUSTERS)]  # Bit k stands for thruster k.


class Environment:
    """The force model."""

    has_forces: bool
    has_reference: bool  # An orbit that does not manoeuvre is propagated beside the satellite's.
    has_sun: bool  # The date is known, and so the Earth's shadow is.
    epoch_days: float  # of Terrestrial Time since J2000
    zonal_degree: Annotated[int, range(MAX_ZONAL_DEGREE + 1)]  # Zonal terms beyond the field's degree go up to it.
    # At each of AIR_ALTITUDES_KM, the logarithm of the density over the exponential atmosphere's.
    air: Annotated[Floats, AIR_NODES, LOG_RATIOS]


class Areas:
    drag_m2: float  # times the drag coefficient
    pressure_m2: float  # times the reflectivity


class Tolerances:
    axis: NotNegative  # of the semi-major axis
    eccentricity: NotNegative
    angle: NotNegative  # of the longitude, or of the plane


class Limits:
    """The thruster's limits. Each is 0 if there is none."""

    start_delay_s: NotNegative
    warm_start_s: NotNegative  # the quickest start-up, if one can be quicker than that
    min_on_s: NotNegative
    min_off_s: NotNegative
    max_slew_rad_s: NotNegative
    settle_s: NotNegative  # from the end of a turn until there may be thrust
    max_on_s: NotNegative
    duty_window_s: NotNegative
    duty_budget_s: NotNegative  # of thrust, in any such window
    cycle_s: NotNegative  # of the regular cycle, in which a burn and a rest keep the last three limits and the battery
    cycle_on_s: NotNegative  # of its burn
    cycle_rests_in_shadow: bool  # The battery could not carry its burns through the longest one.
    avoids_eclipse: bool
    eclipse_margin_s: NotNegative  # before and after each shadow, in which thrust is forbidden too
    window_count: Annotated[int, range(MAX_WINDOWS + 1)]
    windows_s: Annotated[Floats, MAX_WINDOWS, 2]  # the start and end of each span in which thrust is forbidden
    window_periods_s: Annotated[Floats, MAX_WINDOWS, NOT_NEGATIVE]  # after which each recurs, or 0 if it does not


class Power:
    """The array, the loads and the battery. All are 0 if power is no limit."""

    array_w: NotNegative  # in full sunlight
    bus_w: NotNegative
    thruster_w: NotNegative  # while it fires
    capacity_j: NotNegative
    min_charge: Share


class Thrusters:
    """The thrusters that are fixed in RTN. With none, there is one that can be steered, and its number is 0."""

    count: Annotated[int, range(MAX_THRUSTERS + 1)]
    directions: Annotated[Floats, MAX_THRUSTERS, 3, UP_TO_ONE]
    thrusts_n: Annotated[Floats, MAX_THRUSTERS, NOT_NEGATIVE]  # 0 for the vehicle's
    exhaust_speeds_m_s: Annotated[Floats, MAX_THRUSTERS, NOT_NEGATIVE]  # likewise
    vehicle_thrust_n: Positive
    vehicle_exhaust_speed_m_s: Positive
    set_aside: ThrusterSet
    spares: ThrusterSet  # Each stands by for an earlier one that points the same way.


class Source:
    """What the host says of its navigation. Each is 0 if it says nothing."""

    period_s: NotNegative
    latency_s: NotNegative
    correlation_s: NotNegative
    sigma_m: NotNegative


class Mission:
    kind: int
    thrust_n: Positive  # the mean of the thrusters'
    exhaust_speed_m_s: Positive  # likewise, weighted by their flows
    initial_mass_kg: Mass  # the plan's, which a reference orbit keeps
    stated_mass_kg: NotNegative  # the latest that the host has given, or 0 in an older file
    dry_mass_kg: NotNegative
    radius_km: Positive  # the unit of length
    rate_rad_s: Positive  # the mean motion at that radius, whose inverse is the unit of time
    epoch_s: float
    # The rows, in the navigation frame, are longitude zero at the epoch, 90 deg east, and the pole.
    axes: Annotated[Floats, 3, 3, UNIT_VECTORS]
    noise_unit_km: Positive  # Navigation noise is assumed as on an orbit of this radius.
    floor_dr: float  # the lowest radius allowed, less 1
    smallest_da: Annotated[float, Between(-1.0, 0.0)]  # the least semi-major axis on the way, less 1
    step_s: Annotated[float, Between(0.01, 1e5)]
    resolve_period_s: NotNegative  # 0 for open loop
    max_navigation_age_s: Positive
    max_stall_s: Positive
    ignores_no_thrust: bool  # The plan was made without eclipses and windows, so it stands still in them.
    tolerances: Tolerances
    areas: Areas
    source: Source
    environment: Environment
    limits: Limits
    power: Power
    thrusters: Thrusters


def canonical_time(mission: Mission, time_s: float) -> float:
    return (time_s - mission.epoch_s) * mission.rate_rad_s


def canonical_speed(mission: Mission, speed_km_s: float) -> float:
    return speed_km_s / (mission.radius_km * mission.rate_rad_s)


def quickest_start_s(limits: Limits) -> float:
    return min(limits.warm_start_s, limits.start_delay_s) if limits.warm_start_s > 0.0 else limits.start_delay_s


def has_changed(former: float, value: float) -> bool:
    return abs(value - former) > ROUNDING * former


def is_open_loop(mission: Mission) -> bool:
    return mission.resolve_period_s == 0.0


def has_battery(power: Power) -> bool:
    return power.capacity_j > 0.0
