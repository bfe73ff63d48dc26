"""The thrust as commanded and as really felt, and what it costs."""

from guidance.core.elementary import clamp, norm2
from guidance.core.memory import GAIN_ACROSS, GAIN_ALONG, Mission
from guidance.core.orbit.dynamics import Engine
from guidance.core.transfer.memory import AnyEstimate, AnyMemory

WEAKEST_GAIN, STRONGEST_GAIN = 0.1, 10.0


def world_time(mission: Mission, time_s: float) -> float:
    return (time_s - mission.epoch_s) * mission.rate_rad_s


def thrust_gain(estimate: AnyEstimate) -> float:
    return clamp(norm2(estimate.state[GAIN_ALONG], estimate.state[GAIN_ACROSS]), WEAKEST_GAIN, STRONGEST_GAIN)


def engine_of(mission: Mission, gain: float, mass_kg: float) -> Engine:
    acceleration_m_s2 = gain * mission.thrust_n / mass_kg
    gravity_m_s2 = 1e3 * mission.radius_km * mission.rate_rad_s * mission.rate_rad_s
    return Engine(acceleration_m_s2 / gravity_m_s2, acceleration_m_s2 / mission.exhaust_speed_m_s / mission.rate_rad_s)


def felt(estimate: AnyEstimate, radial: float, transverse: float) -> tuple[float, float]:
    """The thrust in the orbit plane that a commanded vector really gives."""
    along, across = estimate.state[GAIN_ALONG], estimate.state[GAIN_ACROSS]
    return along * radial + across * transverse, along * transverse - across * radial


def compensated(estimate: AnyEstimate, radial: float, transverse: float) -> tuple[float, float]:
    """The command of the same length that is felt along the given vector."""
    along, across = estimate.state[GAIN_ALONG], estimate.state[GAIN_ACROSS]
    gain = norm2(along, across)
    if not (along > 0.5 and abs(across) < 0.5 * along):  # too weak or too far off to be a mounting error
        return radial, transverse
    return (along * radial - across * transverse) / gain, (along * transverse + across * radial) / gain


def propellant_for(memory: AnyMemory, burn_s: float) -> float:
    return thrust_gain(memory.estimate) * memory.mission.thrust_n * burn_s / memory.mission.exhaust_speed_m_s


def nominal_acceleration(memory: AnyMemory, burn_s: float) -> float:
    """At the middle of a burn that begins now."""
    return engine_of(memory.mission, 1.0, memory.estimate.mass_kg - 0.5 * propellant_for(memory, burn_s)).acceleration


def spend(memory: AnyMemory, burn_s: float) -> None:
    estimate = memory.estimate
    estimate.mass_kg = max(estimate.mass_kg - propellant_for(memory, burn_s), 1e-3 * estimate.mass_kg)
