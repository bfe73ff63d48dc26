"""The thrust as commanded and as estimated, and the propellant that it takes."""

from guidance.core.astro.engine import engine_of
from guidance.core.math.elementary import clamp, norm2, sqrt
from guidance.core.math.vectors import Triple, scaled3
from guidance.core.mission import Mission
from guidance.core.navigation.state import GAIN_ACROSS, GAIN_ALONG, Estimate, Navigator

WEAKEST_GAIN, STRONGEST_GAIN = 0.1, 10.0


def thrust_gain(estimate: Estimate) -> float:
    """The estimated thrust, over the nominal."""
    return clamp(norm2(estimate.state[GAIN_ALONG], estimate.state[GAIN_ACROSS]), WEAKEST_GAIN, STRONGEST_GAIN)


def gain_sigma(estimate: Estimate) -> float:
    return sqrt(estimate.covariance[GAIN_ALONG, GAIN_ALONG])


def estimated_thrust(estimate: Estimate, commanded: Triple) -> Triple:
    """The vector that a commanded one really gives. A pointing error turns it about the normal."""
    radial, transverse, normal = commanded
    along, across = estimate.state[GAIN_ALONG], estimate.state[GAIN_ACROSS]
    return along * radial + across * transverse, along * transverse - across * radial, normal * norm2(along, across)


def compensated(estimate: Estimate, wanted: Triple) -> Triple:
    """The command of the same length that gives thrust along the wanted vector."""
    radial, transverse, normal = wanted
    along, across = estimate.state[GAIN_ALONG], estimate.state[GAIN_ACROSS]
    if not (along > 0.5 and abs(across) < 0.5 * along):  # It is too weak or too far off to be a mounting error.
        return wanted
    gain = norm2(along, across)
    return (along * radial - across * transverse) / gain, (along * transverse + across * radial) / gain, normal


def propellant_kg(mission: Mission, estimate: Estimate, burn_s: float) -> float:
    return thrust_gain(estimate) * mission.thrust_n * burn_s / mission.exhaust_speed_m_s


def commanded_acceleration(mission: Mission, navigator: Navigator, direction: Triple, burn_s: float) -> Triple:
    """The nominal acceleration at the middle of a burn that begins now."""
    mass_kg = navigator.mass_kg - 0.5 * propellant_kg(mission, navigator.estimate, burn_s)
    return scaled3(direction, engine_of(mission, 1.0, mass_kg).acceleration)


def estimated_acceleration(mission: Mission, navigator: Navigator, direction: Triple, burn_s: float) -> Triple:
    """The same, as the filter expects it to be delivered."""
    return estimated_thrust(navigator.estimate, commanded_acceleration(mission, navigator, direction, burn_s))


def spend_propellant(mission: Mission, navigator: Navigator, burn_s: float) -> None:
    used_kg = propellant_kg(mission, navigator.estimate, burn_s)
    navigator.mass_kg = max(navigator.mass_kg - used_kg, 1e-3 * navigator.mass_kg)
