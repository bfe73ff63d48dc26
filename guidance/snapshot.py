"""The executive's memory: made from a plan, or restored from a snapshot."""

import math

import numpy as np

from guidance.belt import Axes
from guidance.bodies import BODIES
from guidance.constants import DAY_S, EARTH_RADIUS_KM, J2000_JULIAN_DATE, STANDARD_GRAVITY_M_S2
from guidance.core.codes import Law, Mode, Reason
from guidance.core.executive.propulsion import engine_of
from guidance.core.executive.startup import start_up
from guidance.core.memory import MAX_COAST_EDGES, MAX_WINDOWS, Memory, Mission, Surroundings
from guidance.core.orbit.elements import da_for_drift
from guidance.core.records import allocate
from guidance.core.transfer.memory import STATES, AnyMemory, TransferMemory
from guidance.errors import FormatError
from guidance.formats.envelope import SNAPSHOT, is_of_transfer, unpack_record, unseal
from guidance.plans import AnyPlan
from guidance.plans.station_change import Plan
from guidance.plans.transfer import TransferPlan
from guidance.settings import Settings, tolerances_for
from guidance.vehicle import Vehicle, require_same_vehicle

# Near the least time, propellant climbs steeply as the date nears it, and a weak thruster brings the two closer.
TIGHT_DUTY, GRACE_SHARE = 0.5, 0.008


def memory_from_plan(plan: Plan, settings: Settings) -> Memory:
    memory = allocate(Memory)
    mission, vehicle, belt, programme = memory.mission, plan.vehicle, plan.belt, plan._programme
    mission.law = Law[plan.law.upper()]
    mission.radius_km, mission.rate_rad_s = belt.radius_km, belt.rate_rad_s
    mission.epoch_s, mission.axes = belt.epoch_s, np.array(belt.axes)
    _describe_mission(mission, plan, settings)
    mission.target_longitude = programme.target_longitude
    mission.floor_dr = (EARTH_RADIUS_KM + plan.min_altitude_km) / belt.radius_km - 1.0
    mission.final_da, mission.allowed_s = final_da(plan), plan.allowed_s
    is_tight = plan.propellant_kg > TIGHT_DUTY * vehicle.mass_flow_kg_s * plan.allowed_s
    mission.grace_s = GRACE_SHARE * plan.allowed_s * is_tight
    mission.tolerance_longitude = math.radians(tolerances_for(settings, plan).angle_deg)
    _describe_arrival(mission.surroundings, plan)

    solution = memory.solution
    solution.orbit, solution.costates = np.array(programme.reference), np.array(programme.costates)
    solution.to_go_s, solution.to_reversal_s = plan.duration_s, programme.reversal_s
    solution.coasts.count = 2 * len(plan.coasts_s)
    solution.coasts.edges[: solution.coasts.count] = np.ravel(plan.coasts_s) * belt.rate_rad_s
    solution.acceleration, solution.flow = engine_of(mission, 1.0, vehicle.mass_kg)
    estimate = memory.estimate
    estimate.state[: len(programme.start)] = estimate.twin[:] = programme.start
    estimate.normal[:] = estimate.twin_normal[:] = programme.normal
    start_up(memory)
    return memory


def final_da(plan: Plan) -> float:
    return da_for_drift(math.radians(plan.arrival.drift_deg_day) / DAY_S / plan.belt.rate_rad_s)


def is_plain(plan: Plan) -> bool:
    """Whether the two-body solvers see the whole problem."""
    has_sky = plan.sky and (plan.sky.forces or plan.sky.eclipse)
    return not (has_sky or plan.no_thrust_s or plan.arrival.eccentricity)


def _describe_arrival(surroundings: Surroundings, plan: Plan) -> None:
    surroundings.is_plain = is_plain(plan)
    surroundings.has_twin = surroundings.has_forces and plan.twin  # with two bodies the twin stays on the belt
    surroundings.final_eccentricity = plan.arrival.eccentricity
    surroundings.perigee_faces_sun = plan.arrival.eccentricity > 0.0 and plan.arrival.perigee_deg is None
    surroundings.final_perigee = _longitude_of(plan.belt.axes, plan.arrival.perigee_deg or 0.0)


def memory_from_transfer(plan: TransferPlan, settings: Settings) -> TransferMemory:
    memory, body, target = allocate(TransferMemory), BODIES[plan.central_body], plan.target
    mission, goal, solution = memory.mission, memory.goal, memory.solution
    mission.law = Law.TRANSFER
    position_km, velocity_km_s = np.array(plan.start[1:]) @ np.transpose(plan.axes)
    start_km = 1.0 / (2.0 / np.linalg.norm(position_km) - velocity_km_s @ velocity_km_s / body.mu_km3_s2)
    mission.radius_km = target.semi_major_axis_km or start_km
    mission.rate_rad_s = math.sqrt(body.mu_km3_s2 / mission.radius_km**3)
    mission.epoch_s, mission.axes = plan.start.time_s, np.array(plan.axes)
    _describe_mission(mission, plan, settings)
    mission.floor_dr = (body.radius_km + plan.min_altitude_km) / mission.radius_km - 1.0
    surroundings = mission.surroundings
    surroundings.is_plain = not (surroundings.has_forces or surroundings.has_eclipse or plan.no_thrust_s)

    goal.has_axis = target.semi_major_axis_km is not None
    goal.has_eccentricity, goal.eccentricity = target.eccentricity is not None, target.eccentricity or 0.0
    goal.has_perigee = target.argument_of_perigee_deg is not None
    goal.perigee = math.radians(target.argument_of_perigee_deg or 0.0)
    goal.has_tilt = target.inclination_deg is not None
    goal.tilt = math.tan(0.5 * math.radians(target.inclination_deg or 0.0))
    goal.has_node = target.raan_deg is not None or target.inclination_deg == 0.0  # on the equator it is 0 by convention
    goal.node = _longitude_of(plan.axes, 0.0) + math.radians(target.raan_deg or 0.0)
    goal.tolerance_plane = math.radians(tolerances_for(settings, plan).angle_deg)

    solution.table, solution.is_averaged = np.array(plan._steering.table), plan._steering.is_averaged
    solution.to_go_s = plan._steering.burn_s
    solution.pauses_s = max(plan.duration_s - solution.to_go_s, 0.0)
    memory.estimate.state[:STATES] = np.append(position_km, velocity_km_s / mission.rate_rad_s) / mission.radius_km
    start_up(memory)
    return memory


def _longitude_of(axes: Axes, right_ascension_deg: float) -> float:
    angle = math.radians(right_ascension_deg)
    x, y, _ = np.array(axes) @ (math.cos(angle), math.sin(angle), 0.0)
    return math.atan2(y, x)


def _describe_mission(mission: Mission, plan: AnyPlan, settings: Settings) -> None:
    """What is alike in every manoeuvre. The units and the epoch must be set."""
    vehicle, tolerances, surroundings = plan.vehicle, tolerances_for(settings, plan), mission.surroundings
    mission.thrust_n, mission.exhaust_speed_m_s = vehicle.thrust_n, vehicle.exhaust_speed_m_s
    mission.initial_mass_kg, mission.dry_mass_kg = vehicle.mass_kg, vehicle.dry_mass_kg
    mission.tolerance_da = tolerances.semi_major_axis_km / mission.radius_km
    mission.tolerance_eccentricity = tolerances.eccentricity
    mission.step_s, mission.resolve_period_s = settings.step_s, settings.resolve_period_s
    # One missed state must not stop the flight, however long the cycle.
    mission.max_navigation_age_s = max(settings.max_navigation_age_s, settings.step_s)
    mission.start_delay_s = settings.start_delay_s
    mission.min_on_s, mission.min_off_s = settings.min_on_s, settings.min_off_s
    surroundings.max_slew_rad_s = math.radians(settings.max_slew_deg_s or 0.0)
    surroundings.window_count = len(plan.no_thrust_s)
    surroundings.windows_s[: len(plan.no_thrust_s)] = np.reshape(plan.no_thrust_s, (-1, 2))
    if sky := plan.sky:
        surroundings.has_forces, surroundings.has_eclipse = sky.forces, sky.eclipse
        surroundings.epoch_days = sky.julian_date_tt - J2000_JULIAN_DATE + mission.epoch_s / DAY_S
        surroundings.pressure_area_m2 = sky.area_m2 * sky.reflectivity
        surroundings.drag_area_m2 = sky.area_m2 * sky.drag_coefficient


def memory_from_snapshot(data: bytes, vehicle: Vehicle | None) -> AnyMemory:
    body = unseal(SNAPSHOT, data)
    try:
        memory: AnyMemory
        if is_of_transfer(body):
            memory, rest = unpack_record(body, TransferMemory)
            is_in_range = 0.0 <= memory.solution.progress <= 1.0
        else:
            memory, rest = unpack_record(body, Memory)
            is_in_range = memory.solution.coasts.count in range(0, MAX_COAST_EDGES + 1, 2)
        mission = memory.mission
        # Codes and counts index arrays, and machine code checks no bounds.
        Law(mission.law), Mode(memory.status.mode), Reason(memory.status.abort_reason), Reason(memory.screen.rejection)
        if rest or not is_in_range or mission.surroundings.window_count not in range(MAX_WINDOWS + 1):
            raise ValueError("its length or a count is impossible")
        isp_s = mission.exhaust_speed_m_s / STANDARD_GRAVITY_M_S2
        stored = Vehicle(mission.initial_mass_kg, mission.thrust_n, isp_s, mission.dry_mass_kg)
    except ValueError as error:
        raise FormatError(f"this snapshot is damaged: {error}") from None
    require_same_vehicle("snapshot", stored, vehicle)
    return memory
