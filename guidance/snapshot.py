"""The executive's memory: made from a plan, or restored from a snapshot."""

import math

import numpy as np

from guidance.constants import DAY_S, EARTH_RADIUS_KM, J2000_JULIAN_DATE, STANDARD_GRAVITY_M_S2
from guidance.core.codes import Law, Mode, Reason
from guidance.core.executive.startup import start_up
from guidance.core.memory import MAX_COAST_EDGES, MAX_WINDOWS, Memory, Surroundings
from guidance.core.orbit.elements import da_for_drift
from guidance.core.records import allocate
from guidance.envelope import SNAPSHOT, unpack_record, unseal
from guidance.errors import FormatError
from guidance.plan import Plan
from guidance.settings import Settings, tolerances_for
from guidance.vehicle import Vehicle, require_same_vehicle

# Near the least time, propellant climbs steeply as the date nears it, and a weak thruster brings the two closer.
TIGHT_DUTY, GRACE_SHARE = 0.5, 0.008


def memory_from_plan(plan: Plan, settings: Settings) -> Memory:
    memory = allocate(Memory)
    mission, vehicle, belt, programme = memory.mission, plan.vehicle, plan.belt, plan._programme
    mission.law = Law[plan.law.upper()]
    mission.thrust_n = vehicle.thrust_n
    mission.exhaust_speed_m_s = vehicle.exhaust_speed_m_s
    mission.initial_mass_kg = vehicle.mass_kg
    mission.dry_mass_kg = vehicle.dry_mass_kg
    mission.radius_km = belt.radius_km
    mission.rate_rad_s = belt.rate_rad_s
    mission.epoch_s = belt.epoch_s
    mission.axes = np.array(belt.axes)
    mission.target_longitude = programme.target_longitude
    mission.floor_dr = (EARTH_RADIUS_KM + plan.min_altitude_km) / belt.radius_km - 1.0
    mission.final_da, mission.allowed_s = final_da(plan), plan.allowed_s
    is_tight = plan.propellant_kg > TIGHT_DUTY * vehicle.mass_flow_kg_s * plan.allowed_s
    mission.grace_s = GRACE_SHARE * plan.allowed_s * is_tight
    tolerances = tolerances_for(settings, plan)
    mission.tolerance_da = tolerances.semi_major_axis_km / belt.radius_km
    mission.tolerance_eccentricity = tolerances.eccentricity
    mission.tolerance_longitude = math.radians(tolerances.longitude_deg)
    mission.step_s = settings.step_s
    mission.resolve_period_s = settings.resolve_period_s
    # One missed state must not stop the flight, however long the cycle.
    mission.max_navigation_age_s = max(settings.max_navigation_age_s, settings.step_s)
    mission.start_delay_s = settings.start_delay_s
    mission.min_on_s = settings.min_on_s
    mission.min_off_s = settings.min_off_s
    _describe_surroundings(mission.surroundings, plan, settings)

    solution = memory.solution
    solution.orbit, solution.costates = np.array(programme.reference), np.array(programme.costates)
    solution.to_go_s, solution.to_reversal_s = plan.duration_s, programme.reversal_s
    solution.coasts.count = 2 * len(plan.coasts_s)
    solution.coasts.edges[: solution.coasts.count] = np.ravel(plan.coasts_s) * belt.rate_rad_s
    start_up(memory, programme.start, programme.normal)
    return memory


def final_da(plan: Plan) -> float:
    return da_for_drift(math.radians(plan.arrival.drift_deg_day) / DAY_S / plan.belt.rate_rad_s)


def is_plain(plan: Plan) -> bool:
    """Whether the two-body solvers see the whole problem."""
    has_sky = plan.sky and (plan.sky.forces or plan.sky.eclipse)
    return not (has_sky or plan.no_thrust_s or plan.arrival.eccentricity)


def _describe_surroundings(surroundings: Surroundings, plan: Plan, settings: Settings) -> None:
    surroundings.is_plain = is_plain(plan)
    surroundings.max_slew_rad_s = math.radians(settings.max_slew_deg_s or 0.0)
    surroundings.window_count = len(plan.no_thrust_s)
    surroundings.windows_s[: len(plan.no_thrust_s)] = np.reshape(plan.no_thrust_s, (-1, 2))
    surroundings.final_eccentricity = plan.arrival.eccentricity
    surroundings.perigee_faces_sun = plan.arrival.eccentricity > 0.0 and plan.arrival.perigee_deg is None
    perigee = math.radians(plan.arrival.perigee_deg or 0.0)
    x, y, _ = np.array(plan.belt.axes) @ (math.cos(perigee), math.sin(perigee), 0.0)
    surroundings.final_perigee = math.atan2(y, x)
    if sky := plan.sky:
        surroundings.has_forces, surroundings.has_eclipse = sky.forces, sky.eclipse
        surroundings.has_twin = sky.forces and plan.twin  # with two bodies the twin stays on the belt
        surroundings.epoch_days = sky.julian_date_tt - J2000_JULIAN_DATE + plan.belt.epoch_s / DAY_S
        surroundings.pressure_area_m2 = sky.area_m2 * sky.reflectivity
        surroundings.drag_area_m2 = sky.area_m2 * sky.drag_coefficient


def memory_from_snapshot(data: bytes, vehicle: Vehicle | None) -> Memory:
    body = unseal(SNAPSHOT, data)
    try:
        memory, rest = unpack_record(body, Memory)
        mission, edges = memory.mission, memory.solution.coasts.count
        # Codes and counts index arrays, and machine code checks no bounds.
        Law(mission.law), Mode(memory.status.mode), Reason(memory.status.abort_reason), Reason(memory.screen.rejection)
        if (
            rest
            or edges not in range(0, MAX_COAST_EDGES + 1, 2)
            or mission.surroundings.window_count not in range(MAX_WINDOWS + 1)
        ):
            raise ValueError("its length or a count is impossible")
        isp_s = mission.exhaust_speed_m_s / STANDARD_GRAVITY_M_S2
        stored = Vehicle(mission.initial_mass_kg, mission.thrust_n, isp_s, mission.dry_mass_kg)
    except ValueError as error:
        raise FormatError(f"this snapshot is damaged: {error}") from None
    require_same_vehicle("snapshot", stored, vehicle)
    return memory
