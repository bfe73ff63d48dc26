"""The layouts of version 1, as released. Never change them."""

TRANSFER_LAW = 2

_VEHICLE = "mass_kg:f8 thrust_n:f8 isp_s:f8 dry_mass_kg:f8"
_SKY = "has_sky:b1 julian_date_tt:f8 forces:b1 eclipse:b1 area_m2:f8 reflectivity:f8 drag_coefficient:f8"

STATION_CHANGE_PLAN = f"""
    law:i8 {_VEHICLE} radius_km:f8 axes:f8[3,3] epoch_s:f8 twin:b1 {_SKY} eccentricity:f8 has_perigee:b1 perigee_deg:f8
    drift_deg_day:f8 min_altitude_km:f8 allowed_s:f8 start:f8[4] normal:f8[3] target_longitude:f8 reference:f8[4]
    costates:f8[4] reversal_s:f8 duration_s:f8 propellant_kg:f8 ignitions:i8 lowest_altitude_km:f8 peak_offset_km:f8
    final_eccentricity:f8 window_count:i8 coast_count:i8 no_thrust_s:f8[window_count,2] coasts_s:f8[coast_count,2]
"""
TRANSFER_PLAN = f"""
    law:i8 method:i8 central_body:i8 {_VEHICLE} axes:f8[3,3] time_s:f8 position_km:f8[3] velocity_km_s:f8[3] {_SKY}
    is_given:f8[5] target:f8[5] min_altitude_km:f8 table:f8[33,8] burn_s:f8 is_averaged:b1 duration_s:f8
    propellant_kg:f8 ignitions:i8 revolutions:f8 lowest_altitude_km:f8 final_semi_major_axis_km:f8
    final_eccentricity:f8 final_inclination_deg:f8 window_count:i8 no_thrust_s:f8[window_count,2]
"""


def _record(name: str, fields: str) -> str:
    return "".join(f" {name}.{field}" for field in fields.split())


_MISSION = _record(
    "mission",
    """law:i8 thrust_n:f8 exhaust_speed_m_s:f8 initial_mass_kg:f8 dry_mass_kg:f8 radius_km:f8 rate_rad_s:f8 epoch_s:f8
    axes:f8[3,3] target_longitude:f8 final_da:f8 allowed_s:f8 grace_s:f8 floor_dr:f8 tolerance_da:f8
    tolerance_eccentricity:f8 tolerance_longitude:f8 step_s:f8 resolve_period_s:f8 max_navigation_age_s:f8
    start_delay_s:f8 min_on_s:f8 min_off_s:f8""",
) + _record(
    "mission.surroundings",
    """is_plain:b1 has_forces:b1 has_eclipse:b1 has_twin:b1 epoch_days:f8 pressure_area_m2:f8 drag_area_m2:f8
    max_slew_rad_s:f8 final_eccentricity:f8 final_perigee:f8 perigee_faces_sun:b1 window_count:i8 windows_s:f8[32,2]""",
)
_SCREEN = _record(
    "screen",
    """offered_time_s:f8 offered_position_km:f8[3] accepted_time_s:f8 residual:f8[{0}] noise_variance:f8[{0}]
    noise_samples:i8 agreeing_outliers:i8 rejection:i8 rejected:i8""",
)
_PROGRESS = _record("solution", "whole_s:f8 approved_time_s:f8 learning_since_s:f8 is_current:b1")
_THRUSTER = _record("thruster", "available:b1 firing:b1 lit_time_s:f8 off_time_s:f8")
_OUTPUT = _record("output", "thrust:b1 radial:f8 transverse:f8 duration_s:f8 ends_burn:b1")
_STATUS = _record(
    "status",
    """mode:i8 abort_reason:i8 time_s:f8 time_rejected:b1 solution_old:b1 attempt_time_s:f8 failures_in_a_row:i8
    refusals_in_a_row:i8 missed_cut_offs:i8 resolves:i8 failed_resolves:i8 most_evaluations:i8""",
)
_EVENTS = _record("events", "count:i8 ring:f8[32,4]")

STATION_CHANGE_SNAPSHOT = f"""
    {_MISSION} estimate.state:f8[6] estimate.covariance:f8[6,6] estimate.normal:f8[3] estimate.twin:f8[4]
    estimate.twin_normal:f8[3] estimate.mass_kg:f8 estimate.recent_acceleration:f8[2] {_SCREEN.format(4)}
    solution.time_s:f8 solution.resume_s:f8 solution.orbit:f8[4] solution.costates:f8[4] solution.acceleration:f8
    solution.flow:f8 solution.to_go_s:f8 solution.coasts.count:i8 solution.coasts.edges:f8[200]
    solution.to_reversal_s:f8 {_PROGRESS} {_THRUSTER} {_OUTPUT} {_STATUS} {_EVENTS}
"""
TRANSFER_SNAPSHOT = f"""
    {_MISSION} goal.has_axis:b1 goal.has_eccentricity:b1 goal.has_perigee:b1 goal.has_tilt:b1 goal.has_node:b1
    goal.eccentricity:f8 goal.perigee:f8 goal.tilt:f8 goal.node:f8 goal.tolerance_plane:f8 estimate.state:f8[8]
    estimate.covariance:f8[8,8] estimate.mass_kg:f8 estimate.recent_acceleration:f8[3] {_SCREEN.format(6)}
    solution.time_s:f8 solution.resume_s:f8 solution.table:f8[33,8] solution.progress:f8 solution.perigee_turn:f8
    solution.node_turn:f8 solution.to_go_s:f8 solution.pauses_s:f8 solution.is_averaged:b1 {_PROGRESS} {_THRUSTER}
    {_OUTPUT} output.normal:f8 {_STATUS} {_EVENTS}
"""
