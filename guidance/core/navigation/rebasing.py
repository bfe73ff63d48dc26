"""Carry all that navigation has learned over to another manoeuvre, in its axes and units."""

from typing import NamedTuple

from guidance.core.astro.equinoctial import Orbit, at_longitude, mean_motion, read_orbit, write_orbit
from guidance.core.astro.frames import into_axes, out_of_axes
from guidance.core.math.algebra import copy_into, fill, multiply
from guidance.core.math.elementary import wrap
from guidance.core.math.vectors import read3, scaled3, write3
from guidance.core.mission import Mission, canonical_time
from guidance.core.navigation.calibration import forget_correlations
from guidance.core.navigation.deviation import orbit_of_vector, write_inverse_jacobian, write_jacobian, write_vector
from guidance.core.navigation.estimate import estimated_orbit
from guidance.core.navigation.state import BIAS, GAIN_ALONG, STATES, Estimate, FilterWork, Navigator, Noise
from guidance.core.navigation.track import COMMANDED, IMPULSE_VARIANCE, MERGE_ERROR, ORBIT, START_S
from guidance.core.records import Floats, Matrix, copy_record


class Change(NamedTuple):
    former: Mission
    mission: Mission
    start: Orbit  # the new plan's, from which whole turns of longitude are counted
    length: float  # the former unit of length, in the new units
    speed: float  # likewise
    time: float  # likewise


def inherit_navigation(
    mission: Mission, navigator: Navigator, work: FilterWork, former_mission: Mission, former: Navigator
) -> None:
    """`navigator` is that of a new plan. It keeps only its reference orbit and its areas."""
    length, time = former_mission.radius_km / mission.radius_km, mission.rate_rad_s / former_mission.rate_rad_s
    change = Change(former_mission, mission, estimated_orbit(navigator.estimate), length, length / time, time)
    track, screen = navigator.track, navigator.screen
    copy_record(navigator.clock, former.clock)
    copy_record(navigator.estimate, former.estimate)
    copy_record(navigator.calibration, former.calibration)
    copy_record(track, former.track)
    copy_record(screen, former.screen)
    navigator.mass_kg = former.mass_kg
    _rebase_estimate(change, navigator.estimate, work)
    if track.count > 0:
        _rebase_estimate(change, track.anchor, work)
    for row in range(track.count):
        leg = track.legs[row]
        write_orbit(leg[ORBIT:], _rebased_orbit(change, read_orbit(leg[ORBIT:]), leg[START_S], work.measured))
        write3(leg[COMMANDED:], scaled3(read3(leg[COMMANDED:]), change.speed / time))
        leg[IMPULSE_VARIANCE] = leg[IMPULSE_VARIANCE] * change.speed * change.speed
        leg[MERGE_ERROR] *= change.speed
    write3(navigator.impulse, scaled3(read3(former.impulse), change.speed))
    navigator.impulse_variance = former.impulse_variance * (change.speed * change.speed)
    fill(navigator.accumulated_correction, 0.0)
    _rebase_noise(change, screen.noise)
    fill(screen.trend, 0.0)
    forget_correlations(navigator.calibration)
    screen.agreeing_outliers = 0


def limit_mass(navigator: Navigator, plan_kg: float) -> None:
    """Keep the lower of the estimate and the plan's mass, so that a plan from a stale mass cannot spend the reserve."""
    change = plan_kg / navigator.mass_kg - 1.0
    if change < 0.0:
        navigator.mass_kg = plan_kg
        # The filter learned the thrust through the former mass, so it is now in doubt by as much.
        navigator.estimate.covariance[GAIN_ALONG, GAIN_ALONG] += change * change
        navigator.track.anchor.covariance[GAIN_ALONG, GAIN_ALONG] += change * change


def _turn(change: Change, vector: Floats, unit: float) -> None:
    write3(vector, into_axes(change.mission.axes, out_of_axes(change.former.axes, read3(vector)), unit))


def _rebase_vector(change: Change, vector: Floats) -> None:
    """Convert a position and a velocity."""
    _turn(change, vector, change.length)
    _turn(change, vector[3:], change.speed)


def _rebased_orbit(change: Change, orbit: Orbit, time_s: float, vector: Floats) -> Orbit:
    """The orbit in the new axes and units. Its position and velocity are left in the vector."""
    write_vector(vector, orbit)
    _rebase_vector(change, vector)
    orbit = orbit_of_vector(vector)
    near = change.start.longitude + mean_motion(change.start) * canonical_time(change.mission, time_s)
    return at_longitude(orbit, near + wrap(orbit.longitude - near))


def _rebase_estimate(change: Change, estimate: Estimate, work: FilterWork) -> None:
    of_vector, of_deviation = work.slow_jacobian, work.given  # the Jacobians of the change
    noise_unit = change.speed * change.speed / change.time
    for column in range(STATES):
        fill(work.residual, 0.0)
        work.residual[column] = 1.0
        _rebase_vector(change, work.residual)
        for row in range(STATES):
            of_vector[row, column] = work.residual[row]
    write_inverse_jacobian(work.jacobian, estimated_orbit(estimate))
    multiply(of_vector, work.jacobian, work.noise)
    write_orbit(estimate.state, _rebased_orbit(change, estimated_orbit(estimate), estimate.time_s, work.measured))
    write_jacobian(work.jacobian, work.measured)
    multiply(work.jacobian, work.noise, of_deviation)

    _rebase_vector(change, estimate.state[BIAS:])
    _transform_block(estimate.covariance, 0, of_deviation, work.residual)
    _transform_block(estimate.covariance, BIAS, of_vector, work.residual)
    _transform_block(estimate.unit_noise, 0, of_deviation, work.residual)
    for row in range(STATES):
        for column in range(STATES):
            estimate.unit_noise[row, column] /= noise_unit
    estimate.process_noise *= noise_unit
    estimate.elapsed *= change.time
    estimate.delta_v *= change.speed


def _transform_block(covariance: Matrix, first: int, matrix: Matrix, scratch: Floats) -> None:
    """Transform the six states from `first` on: their rows, and then their columns."""
    for column in range(len(covariance)):
        fill(scratch, 0.0)
        for row in range(STATES):
            for k in range(STATES):
                scratch[row] += matrix[row, k] * covariance[first + k, column]
        for row in range(STATES):
            covariance[first + row, column] = scratch[row]
    for row in range(len(covariance)):
        fill(scratch, 0.0)
        for column in range(STATES):
            for k in range(STATES):
                scratch[column] += matrix[column, k] * covariance[row, first + k]
        copy_into(covariance[row, first:], scratch)


def _average_variances(variances: Floats, unit: float) -> None:
    x, y, z = read3(variances)
    fill(variances, unit * unit * (x + y + z) / 3.0)


def _rebase_noise(change: Change, noise: Noise) -> None:
    """The noise of ground solutions is of the elements, which have no unit, so it stays."""
    _average_variances(noise.white[:3], change.length)
    _average_variances(noise.white[3:], change.speed)
    _rebase_vector(change, noise.residual)
    _turn(change, noise.walk, change.length)
    _turn(change, noise.mean_velocity_bias, change.speed)
    noise.walk_variance *= change.length * change.length
    noise.step_variance *= change.length * change.length
    noise.bias_bound *= change.length * change.length
