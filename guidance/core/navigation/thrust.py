"""The thrust as commanded and as estimated, and the propellant that it takes."""

from guidance.core.astro.engine import engine_of
from guidance.core.math.elementary import clamp, norm2, sqrt
from guidance.core.math.vectors import Triple, combined, dot3, norm3, read3, scaled3, write3
from guidance.core.mission import LIGHTEST_KG, Mission, Thrusters
from guidance.core.navigation.state import GAIN_ACROSS, GAIN_ALONG, MAX_CALIBRATED, Calibration, Estimate, Navigator
from guidance.core.performance import Performance
from guidance.core.thrusters import (
    direction_of_thruster,
    exhaust_speed_of_m_s,
    flow_share,
    is_in_use,
    is_steerable,
    thrust_of_n,
    thrust_share,
    thruster_along,
)

WEAKEST_GAIN, STRONGEST_GAIN = 0.1, 10.0
DEAD_GAIN = 0.2  # A thruster that gives less of its nominal thrust makes no progress.


def common_gain(estimate: Estimate) -> float:
    """The estimated thrust over the nominal, before any thruster's own error."""
    return clamp(norm2(estimate.state[GAIN_ALONG], estimate.state[GAIN_ACROSS]), WEAKEST_GAIN, STRONGEST_GAIN)


def with_common_errors(estimate: Estimate, commanded: Triple) -> Triple:
    """The vector that a commanded one really gives. A pointing error turns it about the normal."""
    radial, transverse, normal = commanded
    along, across = estimate.state[GAIN_ALONG], estimate.state[GAIN_ACROSS]
    return along * radial + across * transverse, along * transverse - across * radial, normal * norm2(along, across)


def with_own_error(thrusters: Thrusters, calibration: Calibration, commanded: Triple) -> Triple:
    """A commanded vector, with the error of the fixed thruster that points along it."""
    thruster = thruster_along(thrusters, commanded)
    if is_steerable(thrusters) or thruster >= MAX_CALIBRATED:
        return commanded
    return combined(1.0, commanded, norm3(commanded), read3(calibration.errors[3 * thruster :]))


def estimated_thrust(thrusters: Thrusters, navigator: Navigator, thruster: int) -> Triple:
    """The vector that a fixed thruster gives, over its nominal thrust."""
    direction = direction_of_thruster(thrusters, thruster)
    if thruster < MAX_CALIBRATED:
        direction = combined(1.0, direction, 1.0, read3(navigator.calibration.errors[3 * thruster :]))
    return with_common_errors(navigator.estimate, direction)


def thrust_gain(mission: Mission, navigator: Navigator, thruster: int) -> float:
    """A thruster's estimated thrust, over its nominal."""
    if is_steerable(mission.thrusters):
        return common_gain(navigator.estimate)
    return clamp(norm3(estimated_thrust(mission.thrusters, navigator, thruster)), WEAKEST_GAIN, STRONGEST_GAIN)


def is_dead(mission: Mission, navigator: Navigator, thruster: int) -> bool:
    return not thrust_gain(mission, navigator, thruster) > DEAD_GAIN


def gain_sigma(mission: Mission, navigator: Navigator, thruster: int) -> float:
    """The standard deviation of that."""
    variance, calibration = navigator.estimate.covariance[GAIN_ALONG, GAIN_ALONG], navigator.calibration
    if thruster < min(mission.thrusters.count, MAX_CALIBRATED):
        direction = direction_of_thruster(mission.thrusters, thruster)
        variance += 2.0 * dot3(read3(calibration.with_estimate.cross[GAIN_ALONG, 3 * thruster :]), direction)
        variance += variance_along(calibration, thruster, direction)
    return sqrt(max(variance, 0.0))


def variance_along(calibration: Calibration, thruster: int, direction: Triple) -> float:
    """The variance of a thruster's own error, along a unit vector."""
    first, variance = 3 * thruster, 0.0
    for axis in range(3):
        variance += direction[axis] * dot3(read3(calibration.covariance[first + axis, first:]), direction)
    return variance


def mean_gain(mission: Mission, navigator: Navigator) -> float:
    """The mean estimated thrust of the thrusters in use, over the mission's `thrust_n`."""
    if is_steerable(mission.thrusters):
        return common_gain(navigator.estimate)
    total = count = 0.0
    for k in range(mission.thrusters.count):
        if is_in_use(mission.thrusters, k):
            total += thrust_share(mission, k) * thrust_gain(mission, navigator, k)
            count += 1.0
    return total / max(count, 1.0)


def describe_performance(mission: Mission, navigator: Navigator, performance: Performance) -> None:
    """Fill it in, for a solver whose engine has the `mean_gain`."""
    gain = mean_gain(mission, navigator)
    for k in range(mission.thrusters.count):
        thrust = estimated_thrust(mission.thrusters, navigator, k)
        write3(performance.thrusts[k], scaled3(thrust, thrust_share(mission, k) / gain))
        performance.flows[k] = flow_share(mission, k) * thrust_gain(mission, navigator, k) / gain


def compensated(estimate: Estimate, wanted: Triple) -> Triple:
    """The command of the same length that gives a steerable thruster's thrust along the wanted vector."""
    if not _is_mounting_error(estimate):
        return wanted
    radial, transverse, normal = wanted
    along, across = estimate.state[GAIN_ALONG], estimate.state[GAIN_ACROSS]
    gain = norm2(along, across)
    return (along * radial - across * transverse) / gain, (along * transverse + across * radial) / gain, normal


def uncompensated(estimate: Estimate, commanded: Triple) -> Triple:
    """A vector along the thrust that a steerable thruster's command was made for."""
    return with_common_errors(estimate, commanded) if _is_mounting_error(estimate) else commanded


def _is_mounting_error(estimate: Estimate) -> bool:
    """Whether the estimated thrust is strong and straight enough for its direction to be believed."""
    along, across = estimate.state[GAIN_ALONG], estimate.state[GAIN_ACROSS]
    return bool(along > 0.5 and abs(across) < 0.5 * along)


def propellant_kg(mission: Mission, navigator: Navigator, thruster: int, burn_s: float) -> float:
    thrust_n = thrust_gain(mission, navigator, thruster) * thrust_of_n(mission.thrusters, thruster)
    return thrust_n * burn_s / exhaust_speed_of_m_s(mission.thrusters, thruster)


def commanded_acceleration(
    mission: Mission, navigator: Navigator, thruster: int, direction: Triple, burn_s: float
) -> Triple:
    """The nominal acceleration at the middle of a burn that begins now."""
    mass_kg = navigator.mass_kg - 0.5 * propellant_kg(mission, navigator, thruster, burn_s)
    return scaled3(direction, engine_of(mission, thrust_share(mission, thruster), mass_kg).acceleration)


def estimated_acceleration(mission: Mission, navigator: Navigator, direction: Triple, burn_s: float) -> Triple:
    """The same, as the filter expects the thruster along that direction to deliver it."""
    thruster = thruster_along(mission.thrusters, direction)
    commanded = commanded_acceleration(mission, navigator, thruster, direction, burn_s)
    return with_common_errors(navigator.estimate, with_own_error(mission.thrusters, navigator.calibration, commanded))


def spend_propellant(mission: Mission, navigator: Navigator, thruster: int, burn_s: float) -> None:
    used_kg = propellant_kg(mission, navigator, thruster, burn_s)
    navigator.mass_kg = max(navigator.mass_kg - used_kg, 1e-3 * navigator.mass_kg, LIGHTEST_KG)
