"""The executive's memory: made from a plan, or restored from a snapshot."""

import math

import numpy as np

from guidance.constants import EARTH_RADIUS_KM, STANDARD_GRAVITY_M_S2
from guidance.core.codes import Law, Mode, Reason
from guidance.core.executive.startup import start_up
from guidance.core.memory import Memory
from guidance.core.records import allocate
from guidance.envelope import SNAPSHOT, unseal_record
from guidance.errors import FormatError
from guidance.plan import Plan
from guidance.settings import Settings
from guidance.vehicle import Vehicle, require_same_vehicle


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
    mission.tolerance_da = settings.semi_major_axis_tolerance_km / belt.radius_km
    mission.tolerance_eccentricity = settings.eccentricity_tolerance
    mission.tolerance_longitude = math.radians(settings.longitude_tolerance_deg)
    mission.step_s = settings.step_s
    mission.resolve_period_s = settings.resolve_period_s
    # One missed state must not stop the flight, however long the cycle.
    mission.max_navigation_age_s = max(settings.max_navigation_age_s, settings.step_s)
    mission.start_delay_s = settings.start_delay_s
    mission.min_on_s = settings.min_on_s
    mission.min_off_s = settings.min_off_s
    start_up(memory, programme.start, programme.normal, programme.costates, plan.duration_s, programme.reversal_s)
    return memory


def memory_from_snapshot(data: bytes, vehicle: Vehicle | None) -> Memory:
    memory = unseal_record(SNAPSHOT, data, Memory)
    mission = memory.mission
    try:
        # Codes index tables, and machine code checks no bounds.
        Law(mission.law), Mode(memory.status.mode), Reason(memory.status.abort_reason), Reason(memory.screen.rejection)
        isp_s = mission.exhaust_speed_m_s / STANDARD_GRAVITY_M_S2
        stored = Vehicle(mission.initial_mass_kg, mission.thrust_n, isp_s, mission.dry_mass_kg)
    except ValueError as error:
        raise FormatError(f"this snapshot is damaged: {error}") from None
    require_same_vehicle("snapshot", stored, vehicle)
    return memory
