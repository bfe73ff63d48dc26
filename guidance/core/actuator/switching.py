"""The thruster as a predictor flies it: through its rests, its start-ups and the intervals with no thrust.

Every predictor that flies each revolution asks this at each step. An averaged transfer has no single burns, so it takes
only the share of the time that the limits leave. A schedule's flight checks the duty limit itself, burn by burn.

Times are canonical, and are those at which thrust begins and ends.
"""

import math
from typing import NamedTuple

from guidance.core.actuator.no_thrust import NEAR_S, coasted, next_no_thrust, relit_time
from guidance.core.actuator.state import Actuator
from guidance.core.actuator.timing import has_room_to_burn
from guidance.core.astro.equinoctial import Orbit
from guidance.core.mission import Mission, canonical_time, quickest_start_s


class Firing(NamedTuple):
    is_lit: bool
    lit_time: float  # of the present burn
    off_until: float  # If it is off, there is no thrust before then.


class Switch(NamedTuple):
    firing: Firing  # from now on
    until: float  # The limits change nothing before then.


def present_firing(mission: Mission, actuator: Actuator) -> Firing:
    """The thruster as a new solution finds it. That solution's start has allowed for any rest."""
    return Firing(actuator.output.thrust, canonical_time(mission, actuator.thruster.lit_time_s), -math.inf)


def next_switch(
    mission: Mission, cycled_from_s: float, firing: Firing, orbit: Orbit, time: float, is_wanted: bool
) -> Switch:
    """What the thruster does from now on, given whether the solution wants thrust."""
    near = NEAR_S * mission.rate_rad_s
    if not is_wanted:
        off_until = relit_time(mission, time, time) if firing.is_lit else firing.off_until
        return Switch(Firing(False, firing.lit_time, off_until), math.inf)
    if firing.is_lit:
        forbidden = next_no_thrust(mission, cycled_from_s, orbit, time, 0.0, 0.0)
        if forbidden.start > time + near:
            return Switch(firing, forbidden.start)
        return _off_until(firing, relit_time(mission, time, forbidden.start_up))
    if firing.off_until > time + 0.5 * near:
        return Switch(firing, firing.off_until)
    # For thrust to begin now, the executive must have commanded it one start-up earlier.
    delay = mission.limits.start_delay_s * mission.rate_rad_s
    lead = quickest_start_s(mission.limits) * mission.rate_rad_s
    forbidden = next_no_thrust(mission, cycled_from_s, coasted(orbit, -delay), time - delay, 0.0, lead)
    if not has_room_to_burn(mission.limits, (forbidden.start - (time - delay)) / mission.rate_rad_s):
        return _off_until(firing, forbidden.start_up + delay)
    return Switch(Firing(True, time, firing.off_until), forbidden.start)


def _off_until(firing: Firing, time: float) -> Switch:
    return Switch(Firing(False, firing.lit_time, time), time)


def earliest_cut_off(mission: Mission, firing: Firing) -> float:
    """The time until which a thruster that is lit must stay on."""
    return firing.lit_time + mission.limits.min_on_s * mission.rate_rad_s
