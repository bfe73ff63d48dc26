"""Say which limit keeps a request from being met."""

import dataclasses
import math
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from guidance.constants import HOUR_S
from guidance.core.actuator.energy import MARGIN, depth_for_thrust_j, length_of_s, shadow_from, sustainable_s, usable_j
from guidance.core.astro.equinoctial import mean_motion
from guidance.core.memory import Memory
from guidance.core.navigation.estimate import estimated_orbit
from guidance.errors import InfeasibleError
from guidance.plans.base import AnyPlan
from guidance.settings import Settings, limit_names, without_limits

P = TypeVar("P", bound=AnyPlan)

ENERGY, DEPTH = "the array's energy (array_w)", "the battery's depth of discharge (battery_wh and min_charge)"


def binding_limit(request: P, meets_its_date: Callable[[P], bool]) -> str:
    """In words, the first without which the date could be met."""
    for cause, changes in _easings(request):
        eased = dataclasses.replace(request, **changes)
        if not eased.settings.thrusters:
            eased = dataclasses.replace(eased, vehicle=request._mean_vehicle)
        if meets_its_date(eased):
            return cause
    cause, limits = f" with thrust_n = {request._mean_vehicle.thrust_n:.4g}", within_limits(request.settings)
    return f"{cause},{limits}" if limits else cause


def within_limits(settings: Settings) -> str:
    """The clause that names them all, with a space before it. It is empty if there are none."""
    names = " and ".join(_in_words(name) for name in limit_names(settings))
    return f" within {names}" if names else ""


def require_power(request: AnyPlan) -> None:
    """Refuse a power system that cannot carry the bus through a revolution of the starting orbit."""
    if not (power := request.settings.power):
        return
    memory = request._memory(request.settings)
    flown, (period_s, shadow_s) = memory.mission.power, _revolution_s(memory)
    if sustainable_s(flown, power.array_w, period_s, shadow_s) == 0.0:
        raise InfeasibleError(
            f"there is no energy for thrust: with {shadow_s / 60.0:.0f} minutes of shadow in each revolution, the bus "
            f"alone needs array_w = {power.bus_w * period_s / (period_s - shadow_s):.4g}. Raise array_w, or lower bus_w"
        )
    if depth_for_thrust_j(flown, shadow_s) < 0.0:
        raise InfeasibleError(
            f"the depth of discharge is too small: the bus alone takes {power.bus_w * shadow_s / HOUR_S:.4g} Wh in the "
            f"shadow, and the battery gives {usable_j(flown, 1.0, MARGIN) / HOUR_S:.4g} Wh above min_charge. "
            "Raise battery_wh, or lower min_charge or bus_w"
        )


def _revolution_s(memory: Memory) -> tuple[float, float]:
    """The period and the shadow of the starting orbit."""
    mission, orbit = memory.mission, estimated_orbit(memory.navigator.estimate)
    return float(math.tau / mean_motion(orbit) / mission.rate_rad_s), length_of_s(shadow_from(mission, orbit, 0.0))


def _in_words(name: str) -> str:
    return ENERGY if name == "power" else name


def _easings(request: AnyPlan) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each is a cause, and the changes to the request that take it away."""
    settings, sky, names = request.settings, request.sky, limit_names(request.settings)
    if power := settings.power:  # A battery that carries both loads through the shadow no longer confines the burns.
        _, shadow_s = _revolution_s(request._memory(settings))
        deep_wh = (power.bus_w + power.thruster_w) * shadow_s / HOUR_S / (1.0 - power.min_charge)
        if deep_wh > power.battery_wh:
            deep = dataclasses.replace(power, battery_wh=deep_wh)
            yield f" within {DEPTH}", {"settings": dataclasses.replace(settings, power=deep)}
    for name in names:
        yield f" within {_in_words(name)}", {"settings": without_limits(settings, name)}
    if len(names) > 1:
        yield within_limits(settings), {"settings": without_limits(settings)}
    if request.no_thrust_s:
        yield " around the no_thrust windows", {"no_thrust_s": ()}
    if sky and sky.eclipse:
        yield " around the eclipses", {"sky": dataclasses.replace(sky, eclipse=False, eclipse_margin_s=0.0)}
