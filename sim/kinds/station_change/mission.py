"""A station change made concrete."""

import dataclasses
import functools
import math
from typing import Self

import numpy as np

from guidance import InfeasibleError, Plan, plan_station_change
from guidance.belt import planar
from guidance.constants import DAY_S, GEO_RADIUS_KM
from guidance.planning.limits import MAX_SEMI_MAJOR_AXIS_OFFSET
from guidance.plans.station_change import LawName
from guidance.sky import Arrival
from sim.errors import InputError
from sim.kinds.station_change.judge import ClearanceReferee, judge
from sim.kinds.station_change.keys import StationScenario
from sim.mission import ArrivalMission, Miss, Referee
from sim.orbits.elements import elements_of
from sim.orbits.frames import Floats
from sim.truth.world import World


class StationMission(ArrivalMission[Plan]):
    ANGLE_ERROR = ("Longitude", "longitude_error_deg")

    scenario: StationScenario

    @property
    def needs_sky(self) -> bool:
        return super().needs_sky or self.arrival.eccentricity > 0.0

    @functools.cached_property
    def has_twin(self) -> bool:
        """The geostationary belt is meant by a target longitude, or by an orbit near it that is not a given circle."""
        if self.scenario.maneuver.target_longitude_deg is not None or self.scenario.reference:
            return bool(self.scenario.reference)
        a_km = elements_of(self.start.r_km, self.start.v_km_s, np.eye(3)).semi_major_axis_km[0]
        is_near_belt = abs(a_km / GEO_RADIUS_KM - 1.0) <= MAX_SEMI_MAJOR_AXIS_OFFSET
        return bool(self.scenario.orbit.given("radius_km", "altitude_km")) or not is_near_belt

    @property
    def is_on_the_belt(self) -> bool:
        return not self.has_twin

    @property
    def arrival(self) -> Arrival:
        maneuver = self.scenario.maneuver
        return Arrival(
            eccentricity=maneuver.eccentricity or 0.0,
            perigee_deg=maneuver.perigee_deg,
            drift_deg_day=maneuver.drift_deg_day,
            inclination_deg=maneuver.inclination_deg,
        )

    def plan(self, law: LawName | None = None) -> Plan:
        maneuver = self.scenario.maneuver
        try:
            return plan_station_change(
                self.vehicle,
                maneuver.delta_deg,
                target_longitude_deg=maneuver.target_longitude_deg,
                duration_days=maneuver.duration_days,
                start=self.navigation,
                belt=self.earth,
                twin=self.has_twin,
                reference=self.reference_navigation,
                sky=self.sky,
                arrival=self.arrival,
                no_thrust_s=self.no_thrust_s,
                settings=self.settings,
                law=law or self.scenario.guidance.law,
                min_altitude_km=self.scenario.maneuver.earth_floor_km,
                max_drift_deg_day=maneuver.max_drift_deg_day,
                max_altitude_offset_km=maneuver.max_altitude_offset_km,
                clearance_km=maneuver.clearance_km,
            )
        except ValueError as error:
            raise InputError(f"{self.path}: {error}") from None
        except InfeasibleError as error:
            raise self.with_earliest_date(error) from None

    def twin_states(self, world: World, times_s: Floats) -> Floats:
        """A real reference flies in the true world, and a twin in the one that guidance is told of."""
        if self.reference:
            return world.coast(self.reference.true, 0.0, times_s)
        return self.world(is_as_told=True).coast(self.nominal_state, 0.0, times_s)

    def target_longitude_deg(self) -> float:
        """With a twin, the phase to gain on it."""
        maneuver = self.scenario.maneuver
        if maneuver.target_longitude_deg is not None:
            return math.remainder(maneuver.target_longitude_deg, 360.0)
        start = elements_of(self.start.r_km, self.start.v_km_s, np.array(self.earth.axes))
        here_deg = 0.0 if self.has_twin else math.degrees(start.mean_longitude_rad[0])
        return math.remainder(here_deg + (maneuver.delta_deg or 0.0), 360.0)

    def judge(self, plan: Plan, world: World, last: Floats) -> Miss:
        return judge(self, self.target_longitude_deg(), plan, world, last, self.twin_states)

    def referee(self, plan: Plan, world: World) -> Referee:
        if plan.twin:
            return super().referee(plan, world)
        first_fault_s = min((fault.at_s for fault in self.scenario.faults if fault.end_s >= 0.0), default=math.inf)
        arrival = functools.partial(self.judge, plan, world)
        return ClearanceReferee(arrival, plan, self.target_longitude_deg(), first_fault_s)

    def comparison(self) -> Self:
        """The other law, with the same errors and no faults."""
        guidance = self.scenario.guidance
        other = guidance.model_copy(update={"law": "tangential" if guidance.law == "optimal" else "optimal"})
        return dataclasses.replace(self, scenario=self.scenario.model_copy(update={"guidance": other, "faults": []}))

    def date_s(self, plan: Plan) -> float:
        return plan.allowed_s

    def agreements(self, plan: Plan) -> dict[str, bool]:
        """Its start may be out of date, unless that defines a twin."""
        target_deg, maneuver = self.target_longitude_deg(), self.scenario.maneuver
        if plan.twin:
            is_same_place = np.allclose(planar(plan.belt, self.navigation)[0], plan._profile.start, rtol=0, atol=1e-9)
        else:
            is_same_place = np.allclose(plan.belt.axes, self.earth.axes, rtol=0, atol=1e-8)
        is_same_place = is_same_place and plan.belt.epoch_s == 0.0 and plan.twin == self.has_twin
        is_same_target = abs(math.remainder(plan.target_longitude_deg - target_deg, 360.0)) < 1e-6
        is_dated_by_cap = not maneuver.duration_days and maneuver.given("max_drift_deg_day", "max_altitude_offset_km")
        return {
            f"it goes to {plan.target_longitude_deg:.4f} deg, not {target_deg:.4f}": is_same_target,
            "it is for another epoch or orbit": is_same_place,
            "it is for another reference": plan._profile.has_real_reference == bool(self.scenario.reference),
            "it ends on another eccentricity, inclination or drift": plan.arrival == self.arrival,
            "it has another duration_days": bool(is_dated_by_cap)
            or plan.allowed_s == (maneuver.duration_days or 0.0) * DAY_S,
            "it has another clearance_km": plan.clearance_km == maneuver.clearance_km,
            f"its law is {plan.law}": plan.law == self.scenario.guidance.law,
            f"its min_altitude_km is {plan.min_altitude_km:g}": plan.min_altitude_km == maneuver.earth_floor_km,
        }
