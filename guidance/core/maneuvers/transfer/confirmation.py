"""Aim to be on station when a ground solution can show it.

That may be days after the last burn, and the Earth's bulge alone moves a satellite by the tolerance in size each day.
"""

from guidance.core.astro.drift import coasting_averages
from guidance.core.astro.equinoctial import Orbit
from guidance.core.astro.forces import Spacecraft
from guidance.core.astro.propagation import NO_THRUST, STEP, propagate
from guidance.core.astro.slow_elements import AXIS, MEAN_LONGITUDE, F, G, H, K, Slow
from guidance.core.maneuvers.transfer.memory import Confirmation, Goal
from guidance.core.math.elementary import clamp, modulo, norm2
from guidance.core.mission import Mission, canonical_time
from guidance.core.navigation.fixes import state_interval_s
from guidance.core.navigation.state import Navigator
from guidance.core.navigation.uncertainty import SIGMAS, Sigmas

LEAST_WAIT = 1e-3
DRIFT = AXIS  # The averages of a coast have the drift in the place of the semi-major axis.


def foresee_confirmation(
    mission: Mission,
    navigator: Navigator,
    goal: Goal,
    confirmation: Confirmation,
    cut_off: float,
    spacecraft: Spacecraft,
) -> None:
    """Note when the first state after that time will come, and how a satellite at rest there moves meanwhile."""
    interval = state_interval_s(mission, navigator) * mission.rate_rad_s
    latency = mission.source.latency_s * mission.rate_rad_s
    if not (goal.has_longitude and mission.environment.has_forces and interval > 0.0):
        confirmation.longest_wait = 0.0
        return
    until_next = modulo(canonical_time(mission, navigator.screen.accepted_time_s) - cut_off, interval)
    wait = max(until_next + latency, LEAST_WAIT)
    confirmation.time, confirmation.longest_wait = cut_off + wait, interval + latency
    at_rest = Orbit(1.0, 0.0, 0.0, 0.0, 0.0, goal.longitude + cut_off)
    waited = propagate(mission, at_rest, cut_off, wait, NO_THRUST, spacecraft, STEP)
    before = coasting_averages(mission, at_rest, cut_off, spacecraft)
    after = coasting_averages(mission, waited, confirmation.time, spacecraft)
    for k in range(len(before)):
        confirmation.natural_rates[k] = (after[k] - before[k]) / wait
    confirmation.natural_rates[MEAN_LONGITUDE] -= before[DRIFT]  # Its drift is the satellite's own.


def _wait_from(confirmation: Confirmation, time: float) -> float:
    return clamp(confirmation.time - time, 0.0, confirmation.longest_wait)


def when_confirmed(confirmation: Confirmation, averages: Slow, time: float) -> Slow:
    """The averages of a coast from that time, as they will be when the arrival can be confirmed."""
    wait, rates = _wait_from(confirmation, time), confirmation.natural_rates
    drift, f, g, h, k, longitude = averages
    return Slow(
        drift + rates[DRIFT] * wait,
        f + rates[F] * wait,
        g + rates[G] * wait,
        h + rates[H] * wait,
        k + rates[K] * wait,
        longitude + (drift + rates[MEAN_LONGITUDE]) * wait,
    )


def with_the_wait(mission: Mission, confirmation: Confirmation, time: float, sigmas: Sigmas) -> Sigmas:
    """The sigmas, widened so that three of them also cover what the orbit has yet to move before the confirmation."""
    rates, third = confirmation.natural_rates, _wait_from(confirmation, time) / SIGMAS
    return Sigmas(
        sigmas.size + abs(rates[DRIFT]) / 1.5 * third,
        sigmas.shape + norm2(rates[F], rates[G]) * third,
        sigmas.plane + 2.0 * norm2(rates[H], rates[K]) * third,
        sigmas.place + (abs(rates[MEAN_LONGITUDE]) + 1.5 * mission.tolerances.axis) * third,
    )
