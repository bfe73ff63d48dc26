"""The fixed part of a plan file, for either manoeuvre. docs/formats.md describes each field."""

from typing import Annotated

from guidance.core.records import Floats
from guidance.core.transfer.memory import COLUMNS, SEGMENTS


class PlanRecord:
    law: int
    mass_kg: float
    thrust_n: float
    isp_s: float
    dry_mass_kg: float
    radius_km: float
    axes: Annotated[Floats, 3, 3]
    epoch_s: float
    twin: bool
    has_sky: bool
    julian_date_tt: float
    forces: bool
    eclipse: bool
    area_m2: float
    reflectivity: float
    drag_coefficient: float
    eccentricity: float
    has_perigee: bool
    perigee_deg: float
    drift_deg_day: float
    min_altitude_km: float
    allowed_s: float
    start: Annotated[Floats, 4]
    normal: Annotated[Floats, 3]
    target_longitude: float
    reference: Annotated[Floats, 4]
    costates: Annotated[Floats, 4]
    reversal_s: float
    duration_s: float
    propellant_kg: float
    ignitions: int
    lowest_altitude_km: float
    peak_offset_km: float
    final_eccentricity: float
    window_count: int
    coast_count: int


class TransferRecord:
    law: int
    method: int
    central_body: int
    mass_kg: float
    thrust_n: float
    isp_s: float
    dry_mass_kg: float
    axes: Annotated[Floats, 3, 3]
    time_s: float
    position_km: Annotated[Floats, 3]
    velocity_km_s: Annotated[Floats, 3]
    has_sky: bool
    julian_date_tt: float
    forces: bool
    eclipse: bool
    area_m2: float
    reflectivity: float
    drag_coefficient: float
    is_given: Annotated[Floats, 5]
    target: Annotated[Floats, 5]
    min_altitude_km: float
    table: Annotated[Floats, SEGMENTS + 1, COLUMNS]
    burn_s: float
    is_averaged: bool
    duration_s: float
    propellant_kg: float
    ignitions: int
    revolutions: float
    lowest_altitude_km: float
    final_semi_major_axis_km: float
    final_eccentricity: float
    final_inclination_deg: float
    window_count: int
