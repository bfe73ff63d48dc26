"""Start navigation from a plan's orbit, so that even the first navigation state is screened."""

from guidance.core.astro.equinoctial import Orbit
from guidance.core.math.algebra import copy_into
from guidance.core.mission import LONG_AGO_S, Mission
from guidance.core.navigation.calibration import begin_calibration
from guidance.core.navigation.estimate import begin_estimate
from guidance.core.navigation.fixes import overdue_age_s
from guidance.core.navigation.frequent_noise import begin_frequent_noise
from guidance.core.navigation.ground_noise import begin_ground_noise
from guidance.core.navigation.reference import begin_reference
from guidance.core.navigation.state import BIAS, Navigator
from guidance.core.records import copy_record


def start_navigation(mission: Mission, navigator: Navigator, orbit: Orbit) -> None:
    start_filters(mission, navigator, orbit)
    navigator.mass_kg = mission.initial_mass_kg
    clock, screen = navigator.clock, navigator.screen
    clock.time_s, clock.stamp_s = mission.epoch_s, mission.epoch_s - mission.step_s
    clock.fix_age_s = LONG_AGO_S
    screen.offered_time_s, screen.accepted_time_s = mission.epoch_s - LONG_AGO_S, mission.epoch_s


def start_filters(mission: Mission, navigator: Navigator, orbit: Orbit) -> None:
    """Start the satellite's filter and the reference's, with nothing learned yet."""
    screen = navigator.screen
    begin_estimate(mission, navigator.estimate, orbit)
    begin_calibration(mission.thrusters, navigator.calibration)
    copy_record(navigator.areas, mission.areas)
    begin_reference(mission, navigator.reference, orbit)
    begin_frequent_noise(mission, screen.noise)
    begin_ground_noise(mission, screen.noise, mission.source.sigma_m)
    screen.overdue_age_s = overdue_age_s(mission, 0.0, 0.0)


def complete_older_navigator(mission: Mission, navigator: Navigator) -> None:
    """Fill in what a file of version 1 or 2 lacks."""
    noise = navigator.screen.noise
    noise.step_variance = noise.white[0] + noise.white[1] + noise.white[2]
    copy_into(noise.mean_velocity_bias, navigator.estimate.state[BIAS + 3 :])
    navigator.clock.fix_age_s = LONG_AGO_S
    begin_calibration(mission.thrusters, navigator.calibration)
