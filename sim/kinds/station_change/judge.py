"""How far the true satellite is from its station. It shares no code with guidance's own view of that."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from guidance import Plan
from guidance.constants import DAY_S, EARTH_MU_KM3_S2, EARTH_SPIN_RAD_S
from sim.flight.belt import least_clearance_km
from sim.flight.means import wrapped
from sim.mission import ArrivalReferee, Miss, Mission
from sim.orbits.drift import REVOLUTIONS, fit_drift, radius_km_at, sample_times_s
from sim.orbits.elements import Elements, elements_of
from sim.orbits.frames import Floats, earth_fixed_axes
from sim.truth.almanac import SUN, body_at
from sim.truth.world import World


def judge(
    mission: Mission[Plan],
    target_deg: float,
    plan: Plan,
    world: World,
    last: Floats,
    twin_states: Callable[[World, Floats], Floats],
) -> Miss:
    """With two bodies the elements at cut-off say it all. Under real forces they swing by more than the tolerances, so
    the satellite is coasted for three revolutions and judged on the line through its longitude and its mean
    eccentricity vector.
    """
    end_s, belt, start = float(last[0]), plan.belt, mission.start
    ahead_s = np.zeros(1)
    axes, frame_rate, frame_angle = np.array(belt.axes), belt.rate_rad_s, belt.rate_rad_s * end_s
    if world.has_forces:
        ahead_s = sample_times_s(belt.rate_rad_s)
        axes, frame_rate, frame_angle = earth_fixed_axes(start._epoch, start.ut1_utc_s, end_s), EARTH_SPIN_RAD_S, 0.0

    def elements_in(states: Floats) -> Elements:
        return elements_of(states[:, :3], states[:, 3:6], axes)

    elements = elements_in(world.coast(last[1:], end_s, end_s + ahead_s))
    own = fit_drift(elements, ahead_s)
    target = math.radians(target_deg)
    wanted_drift = math.radians(plan.arrival.drift_deg_day) / DAY_S
    wanted_e = plan.arrival.eccentricity * _perigee_direction(plan, world, end_s, axes, last)
    extras: dict[str, Any] = {"law": plan.law, "target_longitude_deg": target_deg}
    if plan.twin and world.has_forces:
        twin = fit_drift(elements_in(twin_states(world, end_s + ahead_s)), ahead_s)
        node_shift = math.remainder(own.node - twin.node, math.tau)
        # Longitude counts the node in full; along the track only its cosine is travelled.
        frame_rate, frame_angle = twin.rate_rad_s, twin.longitude + (1.0 - math.cos(own.inclination)) * node_shift
        wanted_e = wanted_e + twin.e_vector
        extras["node_shift_deg"] = math.degrees(node_shift)
    elif plan.twin:
        extras["node_shift_deg"] = 0.0
    elif world.has_forces:
        off_line = elements.mean_longitude_rad - target - (frame_rate + wanted_drift) * ahead_s
        daily = np.degrees(wrapped(off_line)).reshape(REVOLUTIONS, -1).mean(axis=1)
        extras["daily_longitude_errors_deg"] = daily.tolist()
    wanted_km = radius_km_at(frame_rate + wanted_drift)
    return Miss(
        math.degrees(wrapped(own.longitude - frame_angle - target)),
        (radius_km_at(own.rate_rad_s) if world.has_forces else float(elements.semi_major_axis_km[0])) - wanted_km,
        float(np.linalg.norm(own.e_vector - wanted_e)),
        float(np.linalg.norm(own.e_vector)),
        extras,
        None if plan.arrival.inclination_deg is None else math.degrees(own.inclination) - plan.arrival.inclination_deg,
    )


def _perigee_direction(plan: Plan, world: World, end_s: float, axes: Floats, last: Floats) -> Floats:
    if plan.arrival.eccentricity == 0.0:
        return np.zeros(2)
    if plan.arrival.perigee_deg is not None:
        angle = math.radians(plan.arrival.perigee_deg)
        x, y, _ = axes @ (math.cos(angle), math.sin(angle), 0.0)
        return np.array([x / math.hypot(x, y), y / math.hypot(x, y)])
    # The true longitude of the point of the orbit that lies under the Sun, by way of a circle through it.
    pole = np.cross(last[1:4], last[4:7])
    ahead = np.cross(pole, body_at(world.table(end_s), SUN, end_s))
    under_sun = np.cross(ahead, pole)
    r_km, v_km_s = under_sun / np.linalg.norm(under_sun), ahead / np.linalg.norm(ahead) * math.sqrt(EARTH_MU_KM3_S2)
    angle = float(elements_of(r_km, v_km_s, axes).mean_longitude_rad[0])
    return np.array([math.cos(angle), math.sin(angle)])


class ClearanceReferee(ArrivalReferee):
    """It also watches how near a move along the belt comes to the belt's radius."""

    def __init__(self, judge: Callable[[Floats], Miss], plan: Plan, target_deg: float, first_fault_s: float) -> None:
        super().__init__(judge)
        self._plan, self._ends_deg = plan, (target_deg - plan.delta_deg, target_deg)
        self._first_fault_s, self._least_km, self._least_unexcused_km = first_fault_s, math.inf, math.inf

    def note(self, rows: Floats) -> None:
        super().note(rows)
        belt, before_any_fault = self._plan.belt, rows[rows[:, 0] < self._first_fault_s]
        self._least_km = min(self._least_km, least_clearance_km(belt, rows, *self._ends_deg))
        self._least_unexcused_km = min(
            self._least_unexcused_km, least_clearance_km(belt, before_any_fault, *self._ends_deg)
        )

    def miss(self) -> Miss:
        """A satellite that loses its thrust in mid-manoeuvre drifts on at whatever height it has."""
        miss, least_km, wanted_km = super().miss(), self._least_km, self._plan.clearance_km or 0.0
        miss = miss._replace(extras=miss.extras | {"least_clearance_km": least_km if least_km < math.inf else None})
        if least_km >= wanted_km:
            return miss
        is_broken = self._least_unexcused_km < wanted_km
        opening = (
            "The flight broke clearance_km" if is_broken else "After a fault, the flight did not keep clearance_km"
        )
        caution = f"{opening}: it came within {least_km:.1f} km of the belt's radius."
        return miss._replace(broken_limits=("clearance_km",) if is_broken else (), cautions=(*miss.cautions, caution))
