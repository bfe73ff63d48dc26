"""Restate all that the filter knows in another manoeuvre's axes and units."""

from typing import NamedTuple

from guidance.core.astro.equinoctial import Orbit, at_longitude, mean_motion, read_orbit, write_orbit
from guidance.core.astro.frames import into_axes, out_of_axes
from guidance.core.math.algebra import copy_into, fill, multiply
from guidance.core.math.elementary import wrap
from guidance.core.math.vectors import read3, scaled3, write3
from guidance.core.memory import LASTING_ERROR, STATES, Belief, FilterWork, Memory, Mission, Noise, canonical_time
from guidance.core.navigation.belief import orbit_in
from guidance.core.navigation.deviation import orbit_of_vector, write_inverse_slopes, write_slopes, write_vector
from guidance.core.navigation.track import BLUR, COMMANDED, KICK, ORBIT, START_S
from guidance.core.records import Floats, Matrix


class Change(NamedTuple):
    former: Mission
    mission: Mission
    start: Orbit  # the new plan's, from which whole turns of longitude are counted
    length: float  # a former unit in the new ones, like the next two
    speed: float
    time: float


def rebase(memory: Memory, former: Mission, start: Orbit) -> None:
    """The memory has the new mission, and the estimate and the screen as the former one left them."""
    mission, estimate, work = memory.mission, memory.estimate, memory.filter_work
    length, time = former.radius_km / mission.radius_km, mission.rate_rad_s / former.rate_rad_s
    change = Change(former, mission, start, length, length / time, time)
    _rebase_belief(change, estimate.now, work)
    if estimate.track.count > 0:
        _rebase_belief(change, estimate.track.anchor, work)
    for row in range(estimate.track.count):
        leg = estimate.track.legs[row]
        write_orbit(leg[ORBIT:], _rebased_orbit(change, read_orbit(leg[ORBIT:]), leg[START_S], work.measured))
        write3(leg[COMMANDED:], scaled3(read3(leg[COMMANDED:]), change.speed / time))
        leg[KICK], leg[BLUR] = leg[KICK] * change.speed * change.speed, leg[BLUR] * change.speed
    write3(estimate.impulse, scaled3(read3(estimate.impulse), change.speed))
    estimate.impulse_variance *= change.speed * change.speed
    fill(estimate.surprise, 0.0)
    _rebase_noise(change, memory.screen.noise)
    fill(memory.screen.trend, 0.0)
    memory.screen.agreeing_outliers = 0


def _turn(change: Change, vector: Floats, unit: float) -> None:
    write3(vector, into_axes(change.mission.axes, out_of_axes(change.former.axes, read3(vector)), unit))


def _rebase_vector(change: Change, vector: Floats) -> None:
    """A position and a velocity."""
    _turn(change, vector, change.length)
    _turn(change, vector[3:], change.speed)


def _rebased_orbit(change: Change, orbit: Orbit, time_s: float, vector: Floats) -> Orbit:
    """Its position and velocity are left in the vector."""
    write_vector(vector, orbit)
    _rebase_vector(change, vector)
    orbit = orbit_of_vector(vector)
    near = change.start.longitude + mean_motion(change.start) * canonical_time(change.mission, time_s)
    return at_longitude(orbit, near + wrap(orbit.longitude - near))


def _rebase_belief(change: Change, belief: Belief, work: FilterWork) -> None:
    of_vector, of_deviation, unrest = work.modes, work.given, change.speed * change.speed / change.time
    for column in range(STATES):
        fill(work.deviation, 0.0)
        work.deviation[column] = 1.0
        _rebase_vector(change, work.deviation)
        for row in range(STATES):
            of_vector[row, column] = work.deviation[row]
    write_inverse_slopes(work.slopes, orbit_in(belief))
    multiply(of_vector, work.slopes, work.noise)
    write_orbit(belief.state, _rebased_orbit(change, orbit_in(belief), belief.time_s, work.measured))
    write_slopes(work.slopes, work.measured)
    multiply(work.slopes, work.noise, of_deviation)

    _rebase_vector(change, belief.state[LASTING_ERROR:])
    _transform_block(belief.covariance, 0, of_deviation, work.deviation)
    _transform_block(belief.covariance, LASTING_ERROR, of_vector, work.deviation)
    _transform_block(belief.disturbance, 0, of_deviation, work.deviation)
    for row in range(STATES):
        for column in range(STATES):
            belief.disturbance[row, column] /= unrest
    belief.unrest, belief.elapsed = belief.unrest * unrest, belief.elapsed * change.time
    belief.delta_v *= change.speed


def _transform_block(covariance: Matrix, first: int, matrix: Matrix, scratch: Floats) -> None:
    """Of the six states from `first`: their rows, and then their columns."""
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


def _rebase_noise(change: Change, noise: Noise) -> None:
    """That of ground solutions is of the elements, which have no unit."""
    for first, unit in ((0, change.length), (3, change.speed)):
        x, y, z = read3(noise.white[first:])
        fill(noise.white[first : first + 3], unit * unit * (x + y + z) / 3.0)
    _rebase_vector(change, noise.residual)
    _turn(change, noise.walk, change.length)
    noise.walk_variance *= change.length * change.length
    noise.step_variance *= change.length * change.length
    noise.bias_bound *= change.length * change.length
