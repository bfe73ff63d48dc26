"""Station keeping made concrete."""

import dataclasses
import math
from pathlib import Path
from typing import Self

import numpy as np

from guidance import Box, KeepingPlan, Sky, plan_station_keeping
from guidance.constants import DAY_S
from guidance.planning.station_keeping.low_slot import centred
from sim.errors import InputError
from sim.kinds.station_keeping.keys import KeepingScenario
from sim.kinds.station_keeping.referee import BoxReferee, GeostationaryReferee
from sim.kinds.station_keeping.slot_referee import SlotReferee
from sim.mission import Mission, Wording
from sim.orbits.elements import elements_of
from sim.orbits.state import OrbitState
from sim.scenario.schema import Scenario
from sim.truth.world import World

GEOSTATIONARY_STEP_S = 300.0  # unless the scenario gives one. Burns begin and end on time whatever the cycle


class KeepingMission(Mission[KeepingPlan]):
    ANGLE_ERROR = ("Largest longitude", "longitude_error_deg")
    WORDING = Wording("Held the box for", "Did not hold the box", "left-the-box")

    scenario: KeepingScenario

    @classmethod
    def of(cls, scenario: Scenario, path: Path, start: OrbitState | None = None) -> Self:
        mission = super().of(scenario, path, start)
        if "step_s" in scenario.guidance.model_fields_set or not mission.box.longitude_deg:
            return mission
        return dataclasses.replace(mission, settings=dataclasses.replace(mission.settings, step_s=GEOSTATIONARY_STEP_S))

    @property
    def box(self) -> Box:
        maneuver = self.scenario.maneuver
        return Box(
            longitude_deg=maneuver.longitude_box_deg,
            latitude_deg=maneuver.latitude_box_deg,
            phase_deg=maneuver.phase_box_deg,
            altitude_km=maneuver.altitude_band_km,
            ground_track_km=maneuver.ground_track_box_km,
            ltan_hours=maneuver.ltan_box_hours,
        )

    @property
    def is_on_the_belt(self) -> bool:
        return self.box.longitude_deg is not None

    def target_longitude_deg(self) -> float:
        if (given_deg := self.scenario.maneuver.target_longitude_deg) is not None:
            return math.remainder(given_deg, 360.0)
        start = elements_of(self.start.r_km, self.start.v_km_s, np.array(self.earth.axes))
        return math.remainder(math.degrees(start.mean_longitude_rad[0]), 360.0)

    def plan(self) -> KeepingPlan:
        return self.plan_under(self.sky)

    def plan_under(self, sky: Sky | None) -> KeepingPlan:
        maneuver = self.scenario.maneuver
        try:
            return plan_station_keeping(
                self.vehicle,
                self.box,
                maneuver.duration_days,
                sky=sky,
                target_longitude_deg=maneuver.target_longitude_deg,
                start=self.navigation,
                slot=self.own_slot,
                frozen=maneuver.frozen,
                reference=self.reference_navigation,
                delta_deg=maneuver.delta_deg,
                offsets=maneuver.offsets,
                belt=self.earth,
                no_thrust_s=self.no_thrust_s,
                settings=self.settings,
                min_altitude_km=maneuver.earth_floor_km,
            )
        except ValueError as error:
            raise InputError(f"{self.path}: {error}") from None

    def referee(self, plan: KeepingPlan, world: World) -> BoxReferee:
        if plan.box.longitude_deg:
            return GeostationaryReferee(plan, world, self.target_longitude_deg())
        return SlotReferee(plan, world, self.reference.true if self.reference else None)

    def date_s(self, plan: KeepingPlan) -> float:
        return plan.duration_s

    def agreements(self, plan: KeepingPlan) -> dict[str, bool]:
        is_same_epoch = plan.belt.epoch_s == 0.0 and np.allclose(plan.belt.axes, self.earth.axes, rtol=0, atol=1e-8)
        a_km = elements_of(self.start.r_km, self.start.v_km_s, np.eye(3)).semi_major_axis_km[0]
        if plan.target_longitude_deg is None:
            is_same_place = abs(plan.belt.radius_km - a_km) < 1e-6
        else:
            is_same_place = abs(math.remainder(plan.target_longitude_deg - self.target_longitude_deg(), 360.0)) < 1e-6
        maneuver = self.scenario.maneuver
        return {
            "it is for another epoch or station": bool(is_same_epoch and is_same_place),
            "it holds another slot": self._has_the_same_slot(plan),
            "it has another box": plan.box == self.box,
            "it has other offsets": plan.offsets == maneuver.offsets,
            "it has another duration_days": plan.duration_s == maneuver.duration_days * DAY_S,
            f"its min_altitude_km is {plan.min_altitude_km:g}": plan.min_altitude_km == maneuver.earth_floor_km,
        }

    def _has_the_same_slot(self, plan: KeepingPlan) -> bool:
        """A plan of an earlier release has no eccentricity to hold, and its slot is always about its start."""
        if plan.box.longitude_deg or self.box.longitude_deg:
            return True
        if not plan._slot.perigee_rate:
            return not (self.own_slot or self.reference or self.scenario.maneuver.frozen)
        maneuver = self.scenario.maneuver
        try:
            request = centred(
                plan, self.navigation, self.own_slot, maneuver.frozen, self.reference_navigation, maneuver.delta_deg
            )
        except ValueError:
            return False
        return plan._slot.is_like(request._slot) and math.isclose(plan._ahead, request._ahead, abs_tol=1e-6)
