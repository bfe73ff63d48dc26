"""Put a vehicle, the limits among the settings, windows and a sky into the core's records."""

import math
from typing import Any, NamedTuple

import numpy as np

from guidance.constants import AIR_ALTITUDES_KM, DAY_S, J2000_JULIAN_DATE
from guidance.core.configuration import Configuration
from guidance.core.mission import Mission
from guidance.settings import NO_LIMITS, Settings, fixed_thrusters, power_fields
from guidance.sky import Sky
from guidance.vehicle import Vehicle
from guidance.windows import Windows, merged_windows, window_fields

NO_ACTIVITY = (0.0,) * len(AIR_ALTITUDES_KM)  # as the table of the air


def edit(configuration: Configuration, vehicle: Any, settings: Any, windows_s: Any, now_s: float) -> None:
    """Set whichever of the three is not None. A wrong one leaves a configuration that the core refuses."""
    try:
        merged_s = None if windows_s is None else merged_windows(windows_s, now_s)
        is_sound = isinstance(vehicle, Vehicle | None) and isinstance(settings, Settings | None)
    except ValueError:
        is_sound = False
    if not is_sound:
        configuration.thrust_n = math.nan
        return
    if vehicle is not None:
        set_vehicle(configuration, vehicle)
    if settings is not None:
        set_limits(configuration, settings)
    if merged_s is not None:
        set_windows(configuration, merged_s)


def set_vehicle(configuration: Configuration, vehicle: Vehicle) -> None:
    for name, value in vars(vehicle).items():
        setattr(configuration, name, value)


def set_limits(configuration: Configuration, settings: Settings) -> None:
    for name in NO_LIMITS.keys() - {"directions", "thrusters", "power"}:
        setattr(configuration, name, getattr(settings, name) or 0.0)
    for name, value in power_fields(settings).items():
        setattr(configuration, name, value)
    thrusters = fixed_thrusters(settings)
    configuration.thruster_count = len(thrusters)
    for k, thruster in enumerate(thrusters):
        configuration.directions[k] = thruster.direction
        configuration.thrusts_n[k], configuration.isps_s[k] = thruster.thrust_n or 0.0, thruster.isp_s or 0.0


def set_sky(mission: Mission, sky: Sky, air: tuple[float, ...]) -> None:
    """The mission's epoch must be set."""
    environment = mission.environment
    environment.has_sun, environment.has_forces, mission.limits.avoids_eclipse = True, sky.forces, sky.eclipse
    mission.limits.eclipse_margin_s = sky.eclipse_margin_s
    environment.epoch_days = sky.julian_date_tt - J2000_JULIAN_DATE + mission.epoch_s / DAY_S
    environment.zonal_degree, environment.air = sky.zonal_degree, np.array(air)
    mission.areas.pressure_m2 = sky.area_m2 * sky.reflectivity
    mission.areas.drag_m2 = sky.area_m2 * sky.drag_coefficient


def describe(record: object, planned: NamedTuple) -> None:
    """Copy each number to the record's field of the same name."""
    for name, value in planned._asdict().items():
        setattr(record, name, value)


def set_windows(configuration: Configuration, windows_s: Windows) -> None:
    fields = window_fields(windows_s)
    configuration.window_count = count = len(windows_s)
    configuration.no_thrust_s[:count] = np.reshape(fields["no_thrust_s"], (-1, 2))
    configuration.window_periods_s[:count] = fields["window_periods_s"]
