"""The thrust as commanded and as estimated, and what it costs."""

from guidance.core.astro.engine import engine_of
from guidance.core.math.elementary import clamp, norm2, sqrt
from guidance.core.math.vectors import Triple, read3, scaled3
from guidance.core.memory import GAIN_ACROSS, GAIN_ALONG, Estimate, Memory
from guidance.core.records import Floats

WEAKEST_GAIN, STRONGEST_GAIN = 0.1, 10.0


def thrust_gain(estimate: Estimate) -> float:
    return clamp(norm2(estimate.now.state[GAIN_ALONG], estimate.now.state[GAIN_ACROSS]), WEAKEST_GAIN, STRONGEST_GAIN)


def gain_sigma(estimate: Estimate) -> float:
    return sqrt(estimate.now.covariance[GAIN_ALONG, GAIN_ALONG])


def estimated_thrust(estimate: Estimate, commanded: Triple) -> Triple:
    return thrust_for(estimate.now.state, commanded)


def thrust_for(state: Floats, commanded: Triple) -> Triple:
    """What a commanded vector really gives. A pointing error turns it about the normal."""
    (radial, transverse, normal), along, across = commanded, state[GAIN_ALONG], state[GAIN_ACROSS]
    return along * radial + across * transverse, along * transverse - across * radial, normal * norm2(along, across)


def compensated(estimate: Estimate, wanted: Triple) -> Triple:
    """The command of the same length that gives thrust along the wanted vector."""
    (radial, transverse, normal), along, across = (
        wanted,
        estimate.now.state[GAIN_ALONG],
        estimate.now.state[GAIN_ACROSS],
    )
    gain = norm2(along, across)
    if not (along > 0.5 and abs(across) < 0.5 * along):  # too weak or too far off to be a mounting error
        return wanted
    return (along * radial - across * transverse) / gain, (along * transverse + across * radial) / gain, normal


def propellant_for(memory: Memory, burn_s: float) -> float:
    return thrust_gain(memory.estimate) * memory.mission.thrust_n * burn_s / memory.mission.exhaust_speed_m_s


def commanded_acceleration(memory: Memory, burn_s: float) -> Triple:
    """Nominal, under the command in force, at the middle of a burn that begins now."""
    mass_kg = memory.estimate.mass_kg - 0.5 * propellant_for(memory, burn_s)
    return scaled3(read3(memory.output.direction), engine_of(memory.mission, 1.0, mass_kg).acceleration)


def spend(memory: Memory, burn_s: float) -> None:
    estimate = memory.estimate
    estimate.mass_kg = max(estimate.mass_kg - propellant_for(memory, burn_s), 1e-3 * estimate.mass_kg)
