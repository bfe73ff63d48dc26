"""A transfer made concrete."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from guidance import InfeasibleError, TransferPlan, plan_transfer
from guidance.belt import NAVIGATION_AXES
from guidance.constants import DAY_S, GEO_RADIUS_KM
from guidance.planning.transfer import transfer_request
from guidance.planning.transfer.aim import Aim
from guidance.planning.transfer.to_slot import within_reach
from guidance.plans.target import Target
from guidance.plans.transfer import PERIGEE_TOLERANCE_KM
from sim.errors import InputError
from sim.flight.belt import ring_passes
from sim.kinds.transfer.judge import classical, is_of_date, judge_transfer, mean_elements
from sim.kinds.transfer.keys import TransferScenario
from sim.mission import ArrivalMission, Miss
from sim.orbits.frames import Floats
from sim.truth.world import World

NEARLY_EQUATORIAL_DEG = 1.0
MISLEADING_SHARE = 0.25  # of the change that a scenario seems to ask for
GRAVEYARD_KM, GRAVEYARD_KM_PER_M2_KG = 235.0, 1000.0  # above the belt, by the IADC's guideline


class TransferMission(ArrivalMission[TransferPlan]):
    ANGLE_ERROR = ("Plane", "plane_error_deg")

    scenario: TransferScenario

    @property
    def is_only_estimated(self) -> bool:
        return self.scenario.guidance.law == "tangential" or bool(self.scenario.maneuver.plane_change)

    @property
    def target(self) -> Target | None:
        return self.scenario.maneuver.for_guidance(self.scenario.orbit.central_body, self.scenario.maneuver.graveyard)

    @property
    def perigee_altitude_km(self) -> float | None:
        """A graveyard's is aimed higher by its tolerance, so that no arrival is under the guideline's."""
        if not self.scenario.maneuver.graveyard:
            return self.scenario.maneuver.perigee_altitude_km
        craft, settings = self.scenario.spacecraft, self.settings
        pressure_km = GRAVEYARD_KM_PER_M2_KG * craft.reflectivity * craft.exposed_area_m2
        radius_km = GEO_RADIUS_KM + GRAVEYARD_KM + pressure_km / (self.vehicle.dry_mass_kg or self.vehicle.mass_kg)
        radius_km += settings.semi_major_axis_tolerance_km or PERIGEE_TOLERANCE_KM
        radius_km += radius_km * (settings.eccentricity_tolerance or 0.0) or PERIGEE_TOLERANCE_KM
        return radius_km - self.body.radius_km

    def date_s(self, plan: TransferPlan) -> float:
        return plan.allowed_s

    def plan(self) -> TransferPlan:
        if self.is_only_estimated:
            raise InputError(
                f"{self.path}: with guidance.law = 'tangential' or maneuver.plane_change a transfer is only estimated. "
                "Remove that key to store or fly it"
            )
        try:
            return plan_transfer(self.vehicle, self.navigation, self.target, **self.transfer_options())
        except ValueError as error:
            raise InputError(f"{self.path}: {error}") from None
        except InfeasibleError as error:
            raise self.with_earliest_date(error) from None

    def transfer_options(self) -> dict[str, Any]:
        return {
            "duration_days": self.scenario.maneuver.duration_days,
            "target_longitude_deg": self.scenario.maneuver.target_longitude_deg,
            "perigee_altitude_km": self.perigee_altitude_km,
            "slot": self.own_slot,
            "central_body": self.scenario.orbit.central_body,
            "axes": self.earth.axes if is_of_date(self) else NAVIGATION_AXES,
            "sky": self.sky,
            "no_thrust_s": self.no_thrust_s,
            "settings": self.settings,
            "min_altitude_km": self.scenario.maneuver.min_altitude_km,
            "method": self.scenario.maneuver.method,
        }

    def cautions(self, plan: TransferPlan) -> list[str]:
        """Near the equator, a real satellite's inclination depends on which equator it is counted from."""
        cautions, wanted_deg = super().cautions(plan), plan._elements.inclination_deg
        is_real = bool(self.scenario.orbit.given("file", "longitude_deg"))
        if is_real and _is_in_gcrf(plan) and wanted_deg is not None and wanted_deg < NEARLY_EQUATORIAL_DEG:
            tilt_deg = math.degrees(math.acos(self.earth.axes[2][2]))
            cautions.append(
                f"The plan counts inclination_deg from GCRF's equator, which is {tilt_deg:.3f} deg from the Earth's "
                'equator of date. To count it from that, plan with environment.forces = "full".'
            )
        return [*cautions, *self._osculating_cautions(plan)]

    def _osculating_cautions(self, plan: TransferPlan) -> Iterator[str]:
        """A small change may be quite another, once the start's elements are counted as the target's are."""
        orbit, tolerances = self.scenario.orbit, plan._tolerances(self.settings)
        stated_km, state = orbit.axis_km("earth"), self.nominal_state
        if orbit.is_mean or not stated_km or self.scenario.environment.forces != "full":
            return
        if not math.isclose(classical(self, state[None], np.eye(3)).semi_major_axis_km[0], stated_km):
            return  # It is a later manoeuvre of a sequence.
        mean = mean_elements(self, self.world(is_as_told=True), 0.0, state)
        for key, unit, stated, tolerance in (
            ("semi_major_axis_km", "km", stated_km, tolerances.semi_major_axis_km),
            ("inclination_deg", "deg", orbit.inclination_deg or 0.0, tolerances.angle_deg),
        ):
            wanted, counted = getattr(plan._elements, key), float(getattr(mean, key)[0])
            if wanted is not None and abs(counted - stated) > max(MISLEADING_SHARE * abs(wanted - stated), tolerance):
                yield (
                    f"The start is osculating and in GCRF, but the target is mean and of date. So {key} changes by "
                    f"{wanted - counted:+.3g} {unit}, and not by {wanted - stated:+.3g}. If the start's elements are "
                    "means too, set orbit.mean = true."
                )

    def judge(self, plan: TransferPlan, world: World, last: Floats) -> Miss:
        return judge_transfer(self, plan, world, last)

    def path_summary(self, world: World, trajectory: Floats) -> dict[str, Any]:
        if self.scenario.orbit.central_body != "earth":
            return {}
        epoch, passes = self.start._epoch, []
        for each in ring_passes(world, trajectory):
            times = {f"{name}_utc": epoch.iso(getattr(each, f"{name}_s")) for name in ("start", "end", "nearest")}
            passes.append(each._asdict() | times)
        return {"ring_passes": passes}

    def agreements(self, plan: TransferPlan) -> dict[str, bool]:
        """Its start may be out of date, by as much as guidance takes in from navigation."""
        options, slot = self.transfer_options(), self.own_slot and within_reach(self.own_slot, plan.settings)
        try:
            request = transfer_request(
                self.vehicle,
                plan.start,
                Aim(self.target, options["target_longitude_deg"], options["perigee_altitude_km"], slot),
                plan.central_body,
                plan.axes,
                plan.sky,
                (),
                options["min_altitude_km"],
            )
        except (ValueError, InfeasibleError):
            return {"it goes to another orbit": False}
        is_same_frame = plan.central_body == options["central_body"] and (
            np.allclose(plan.axes, options["axes"], 0, 1e-8)
            or (_is_in_gcrf(plan) and self.scenario.environment.forces != "full")
        )
        is_near = math.dist(plan.start.position_km, self.start.r_km) < 0.01 * math.hypot(*self.start.r_km)
        return {
            "it goes to another orbit": (plan.target, plan.perigee_altitude_km)
            == (request.target, request.perigee_altitude_km),
            "it goes to another slot": plan._slot.is_like(request._slot)
            if plan._slot and request._slot
            else plan._slot == request._slot,
            "it goes to another longitude": plan.target_longitude_deg == request.target_longitude_deg,
            "it has another duration_days": plan.allowed_s == (options["duration_days"] or 0.0) * DAY_S,
            "it is for another epoch or orbit": is_same_frame and is_near and plan.start.time_s == 0.0,
            f"its method is {plan.method}": options["method"] in (None, plan.method) and not self.is_only_estimated,
            f"its min_altitude_km is {plan.min_altitude_km:g}": plan.min_altitude_km == request.min_altitude_km,
        }


def _is_in_gcrf(plan: TransferPlan) -> bool:
    return np.array_equal(plan.axes, NAVIGATION_AXES)
