"""The snapshot of version 2, as it was released. Never change these layouts.

A word that ends in a dot names the record of the fields that follow it.
"""

from guidance.core.codes import Kind

COMMON_LAYOUT = """
    mission. kind:i8 thrust_n:f8 exhaust_speed_m_s:f8 initial_mass_kg:f8 dry_mass_kg:f8 radius_km:f8 rate_rad_s:f8
        epoch_s:f8 axes:f8[3,3] noise_unit_km:f8 floor_dr:f8 tolerance_da:f8 tolerance_eccentricity:f8
        tolerance_angle:f8 step_s:f8 resolve_period_s:f8 max_navigation_age_s:f8 max_stall_s:f8
        given_tolerances:f8[3] given_areas_m2:f8[2]
    mission.source. period_s:f8 latency_s:f8 correlation_s:f8 sigma_m:f8
    mission.environment. has_forces:b1 has_reference:b1 epoch_days:f8 pressure_area_m2:f8 drag_area_m2:f8
    mission.limits. start_delay_s:f8 min_on_s:f8 min_off_s:f8 max_slew_rad_s:f8 max_on_s:f8 duty_window_s:f8
        duty_budget_s:f8 cycle_s:f8 cycle_on_s:f8 is_cycled:b1 cycled_from_s:f8 direction_count:i8
        directions:f8[12,3] avoids_eclipse:b1 window_count:i8 windows_s:f8[32,2]
    clock. stamp_s:f8 fix_time_s:f8 tick_s:f8 steady_ticks:i8 stalls:i8 hold_s:f8 held_s:f8 uncounted_burn_s:f8
        fault:i8
    estimate.now. time_s:f8 state:f8[16] covariance:f8[16,16] disturbance:f8[6,6] elapsed:f8 delta_v:f8 unrest:f8
    estimate. mass_kg:f8 surprise:f8[6] impulse:f8[3] impulse_variance:f8
    estimate.track.anchor. time_s:f8 state:f8[16] covariance:f8[16,16] disturbance:f8[6,6] elapsed:f8 delta_v:f8
        unrest:f8
    estimate.track. count:i8 legs:f8[96,12]
    reference. is_real:b1 states:i8 outliers:i8 interval_s:f8 areas_m2:f8[2]
    reference.now. time_s:f8 state:f8[16] covariance:f8[16,16] disturbance:f8[6,6] elapsed:f8 delta_v:f8 unrest:f8
    reference.anchor. time_s:f8 state:f8[16] covariance:f8[16,16] disturbance:f8[6,6] elapsed:f8 delta_v:f8
        unrest:f8
    reference.noise. white:f8[6] samples:i8 interval_s:f8 residual:f8[6] walk:f8[3] walk_variance:f8 bias_bound:f8
        ground:f8[4] ground_weights:f8[4]
    screen. offered_time_s:f8 offered_position_km:f8[3] accepted_time_s:f8 overdue_age_s:f8 deviation:f8[6]
        agreeing_outliers:i8 trend:f8[6] strain:f8 rejection:i8 rejected:i8
    screen.noise. white:f8[6] samples:i8 interval_s:f8 residual:f8[6] walk:f8[3] walk_variance:f8 bias_bound:f8
        ground:f8[4] ground_weights:f8[4]
    solution. time_s:f8 resume_s:f8 to_go_s:f8 pauses_s:f8 whole_s:f8 approved_time_s:f8 learning_since_s:f8
        ignores_no_thrust:b1 is_current:b1 is_complete:b1
    thruster. available:b1 firing:b1 lit_time_s:f8 off_time_s:f8
    thruster.history. count:i8 burns_s:f8[48,3]
    output. thrust:b1 direction:f8[3] duration_s:f8 ends_burn:b1
    status. submode:i8 abort_reason:i8 time_s:f8 solution_old:b1 attempt_time_s:f8 failures_in_a_row:i8
        refusals_in_a_row:i8 missed_cut_offs:i8 awaits_navigation:b1 has_waited:b1 stalled_s:f8 resolves:i8
        failed_resolves:i8 most_evaluations:i8
    background. stage:i8 serial:i8 began_s:f8 longitude:f8 had_thrust:b1 was_current:b1 surprise:f8[6] burn_s:f8
        lead_s:f8 verdict:i8 latest_s:f8
    events. count:i8 ring:f8[32,4]
"""
_STATION_CHANGE = """
    station. target_longitude:f8 final_da:f8 final_eccentricity:f8 final_perigee:f8 perigee_faces_sun:b1
        has_inclination:b1 inclination:f8 tolerance_plane:f8 allowed_s:f8 grace_s:f8
    profile. law:i8 orbit:f8[4] costates:f8[4] acceleration:f8 flow:f8
    profile.coasts. count:i8 edges:f8[200]
    profile. to_reversal_s:f8
    course.schedule. count:i8 arcs:f8[256,5] end:f8 multipliers:f8[6]
    course. arrival:f8 solved_s:f8 gain:f8[2] delta_v:f8 left:f8[6] left_share:f8 unmade_s:f8
"""
_TRANSFER = """
    goal. has_axis:b1 has_eccentricity:b1 has_perigee:b1 has_tilt:b1 has_node:b1 eccentricity:f8 perigee:f8 tilt:f8
        node:f8 perigee_radius:f8 has_longitude:b1 longitude:f8 tolerance_longitude:f8 confirmed:f8 longest_wait:f8
        natural_rates:f8[6]
    steering. table:f8[33,8] progress:f8 perigee_turn:f8 node_turn:f8 is_averaged:b1
    arcs. table:f8[9,4] origin:f8 span:f8 follows_node:b1 trim:f8[2,3] anchor:f8 end:f8 due:f8
"""
_STATION_KEEPING = """
    slot. is_geostationary:b1 longitude:f8 rate:f8 axis:f8 counts_from_node:b1 box:f8[3] duration_s:f8
    policy. horizon:f8 eccentricity:f8 swing_share:f8 eccentricity_band:f8 tilt_band:f8 size_tolerance:f8
        eccentricity_tolerance:f8 tilt_tolerance:f8 place_tolerance:f8 widest_swing:f8 burn_price:f8
    watch. offsets:f8[3] worst:f8[3] is_outside:b1 left_s:f8 seen_outside_s:f8 sample:f8[3] integrals:f8[3]
        integrated:f8
    . horizon:f8 ignition_count:i8 ignitions_s:f8[4]
    course.schedule. count:i8 arcs:f8[256,5] end:f8 multipliers:f8[6]
    course. arrival:f8 solved_s:f8 gain:f8[2] delta_v:f8 left:f8[6] left_share:f8 unmade_s:f8
"""
OWN_LAYOUTS = {Kind.STATION_CHANGE: _STATION_CHANGE, Kind.TRANSFER: _TRANSFER, Kind.STATION_KEEPING: _STATION_KEEPING}

# Where a field, or all of a record, is in today's memory. The longest match counts, and the rest keep their names.
_MOVED = {
    "mission.tolerance_da": "tolerances.axis",
    "mission.tolerance_eccentricity": "tolerances.eccentricity",
    "mission.tolerance_angle": "tolerances.angle",
    "mission.given_tolerances": "mission.tolerances",
    "mission.given_areas_m2": "mission.areas",
    "mission.environment.drag_area_m2": "navigator.areas.drag_m2",
    "mission.environment.pressure_area_m2": "navigator.areas.pressure_m2",
    "mission.limits.is_cycled": "former_work.is_cycled",
    "mission.limits.cycled_from_s": "actuator.cycled_from_s",
    "mission.limits.direction_count": "mission.thrusters.count",
    "mission.limits.directions": "mission.thrusters.directions",
    "clock": "navigator.clock",
    "estimate": "navigator",
    "estimate.now": "navigator.estimate",
    "estimate.now.disturbance": "navigator.estimate.unit_noise",
    "estimate.now.unrest": "navigator.estimate.process_noise",
    "estimate.surprise": "navigator.accumulated_correction",
    "estimate.track.anchor.disturbance": "navigator.track.anchor.unit_noise",
    "estimate.track.anchor.unrest": "navigator.track.anchor.process_noise",
    "reference": "navigator.reference",
    "reference.areas_m2": "navigator.reference.areas",
    "reference.now": "navigator.reference.estimate",
    "reference.now.disturbance": "navigator.reference.estimate.unit_noise",
    "reference.now.unrest": "navigator.reference.estimate.process_noise",
    "reference.anchor.disturbance": "navigator.reference.anchor.unit_noise",
    "reference.anchor.unrest": "navigator.reference.anchor.process_noise",
    "screen": "navigator.screen",
    "screen.deviation": "navigator.screen.outlier",
    "screen.strain": "navigator.screen.disturbance_count",
    "solution": "progress",
    "solution.ignores_no_thrust": "mission.ignores_no_thrust",
    "solution.is_current": "former_work.is_current",
    "solution.is_complete": "former_work.is_complete",
    "thruster": "actuator.thruster",
    "thruster.available": "actuator.thruster.is_available",
    "thruster.firing": "actuator.thruster.is_firing",
    "thruster.history": "actuator.history",
    "output": "actuator.output",
    "status.time_s": "navigator.clock.time_s",
    "status.solution_old": "former_work.solution_old",
    "status.attempt_time_s": "progress.attempt_time_s",
    "status.failures_in_a_row": "progress.failures_in_a_row",
    "status.awaits_navigation": "former_work.awaits_navigation",
    "status.has_waited": "progress.has_waited",
    "background.longitude": "background.fingerprint",
    "background.had_thrust": "former_work.unused",
    "background.was_current": "former_work.unused",
    "background.surprise": "former_work.unused",
    "course": "solution.burns",
    "course.unmade_s": "progress.lost_thrust_s",
}
_OWN_MOVED = {
    Kind.STATION_CHANGE: {
        "station": "solution.station",
        "profile": "solution.profile",
        "profile.law": "solution.law",
        "course.gain": "solution.expected.gain",
        "course.delta_v": "solution.expected.delta_v",
        "course.left": "solution.expected.miss",
        "course.left_share": "solution.expected.miss_share",
    },
    Kind.TRANSFER: {
        "goal.confirmed": "solution.confirmation.time",
        "goal.longest_wait": "solution.confirmation.longest_wait",
        "goal.natural_rates": "solution.confirmation.natural_rates",
        "steering": "solution.steering",
        "arcs": "solution.arcs",
    },
    Kind.STATION_KEEPING: {
        "horizon": "solution.horizon",
        "watch.worst": "former_work.unused",
        "ignition_count": "watch.ignition_count",
        "ignitions_s": "watch.ignitions_s",
        **{f"course.{name}": "former_work.unused" for name in ("gain", "delta_v", "left", "left_share")},
    },
}


def name_today(kind: int, name: str) -> str:
    """The name in today's memory of a field of version 2."""
    moved = _MOVED | _OWN_MOVED[Kind(kind)]
    for former in sorted(moved, key=len, reverse=True):
        if f"{name}.".startswith(f"{former}."):
            return moved[former] + name.removeprefix(former)
    return name
