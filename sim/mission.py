"""A scenario made concrete: the vehicle, where it starts, its world and its plan."""

import dataclasses
import functools
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from guidance import (
    Arrival,
    Belt,
    InfeasibleError,
    Navigation,
    Plan,
    Settings,
    Sky,
    Target,
    TransferPlan,
    Vehicle,
    plan_station_change,
    plan_transfer,
)
from guidance.belt import NAVIGATION_AXES
from guidance.bodies import BODIES, CentralBody
from guidance.constants import GEO_RADIUS_KM
from guidance.planning.limits import MAX_SEMI_MAJOR_AXIS_OFFSET
from guidance.planning.station_change import DEFAULT_MIN_ALTITUDE_KM
from guidance.plans import AnyPlan
from guidance.plans.station_change import LawName
from sim.errors import InputError
from sim.orbits.elements import elements_of
from sim.orbits.epoch import Epoch
from sim.orbits.frames import Floats, earth_fixed_axes
from sim.orbits.state import OrbitState
from sim.scenario.loading import Source, read_source, validate
from sim.scenario.schema import Scenario, Window
from sim.scenario.start import starting_state
from sim.truth.world import World


@dataclass(frozen=True)
class Mission:
    """The flight's clock reads zero at the start."""

    path: Path
    scenario: Scenario
    vehicle: Vehicle
    settings: Settings
    start: OrbitState

    @property
    def is_transfer(self) -> bool:
        return self.scenario.maneuver.type == "transfer"

    @property
    def is_only_estimated(self) -> bool:
        return self.is_transfer and (
            self.scenario.guidance.law == "tangential" or bool(self.scenario.maneuver.plane_change)
        )

    @property
    def body(self) -> CentralBody:
        return BODIES[self.scenario.orbit.central_body]

    @property
    def target(self) -> Target:
        """Of a transfer."""
        maneuver = self.scenario.maneuver
        return Target(
            semi_major_axis_km=maneuver.axis_km(self.scenario.orbit.central_body),
            eccentricity=0.0 if maneuver.given("radius_km", "altitude_km") else maneuver.eccentricity,
            inclination_deg=maneuver.inclination_deg,
            raan_deg=maneuver.raan_deg,
            argument_of_perigee_deg=maneuver.argument_of_perigee_deg,
        )

    @functools.cached_property
    def earth(self) -> Belt:
        x, y, z = earth_fixed_axes(self.start._epoch, self.start.ut1_utc_s).tolist()
        return Belt(axes=(x, y, z))

    @functools.cached_property
    def has_twin(self) -> bool:
        """The geostationary belt is meant by a target longitude, or by an orbit near it that is not a given circle."""
        if self.scenario.maneuver.target_longitude_deg is not None:
            return False
        a_km = elements_of(self.start.r_km, self.start.v_km_s, np.eye(3)).semi_major_axis_km[0]
        is_near_belt = abs(a_km / GEO_RADIUS_KM - 1.0) <= MAX_SEMI_MAJOR_AXIS_OFFSET
        return bool(self.scenario.orbit.given("radius_km", "altitude_km")) or not is_near_belt

    @property
    def sky(self) -> Sky | None:
        environment, craft = self.scenario.environment, self.scenario.spacecraft
        if environment.forces == "two-body" and not (
            environment.eclipse or (not self.is_transfer and self.arrival.eccentricity)
        ):
            return None
        return Sky(
            julian_date_tt=sum(self.start._epoch.tt()),
            forces=environment.forces == "full",
            eclipse=environment.eclipse,
            area_m2=craft.exposed_area_m2,
            reflectivity=craft.reflectivity,
            drag_coefficient=craft.drag_coefficient,
        )

    @property
    def arrival(self) -> Arrival:
        maneuver = self.scenario.maneuver
        return Arrival(
            eccentricity=maneuver.eccentricity or 0.0,
            perigee_deg=maneuver.perigee_deg,
            drift_deg_day=maneuver.drift_deg_day,
        )

    @property
    def no_thrust_s(self) -> list[tuple[float, float]]:
        return [self._span_s(window) for window in self.scenario.no_thrust]

    def world(self) -> World:
        environment, craft = self.scenario.environment, self.scenario.spacecraft
        return World(
            self.start._epoch,
            self.start.ut1_utc_s,
            body=self.body,
            has_forces=environment.forces == "full",
            has_eclipse=environment.eclipse,
            pressure_area_m2=craft.exposed_area_m2 * craft.reflectivity,
            drag_area_m2=craft.exposed_area_m2 * craft.drag_coefficient,
        )

    def plan(self) -> AnyPlan:
        return self.transfer_plan() if self.is_transfer else self.station_plan()

    def transfer_plan(self) -> TransferPlan:
        if self.is_only_estimated:
            raise InputError(
                f"{self.path}: with guidance.law = 'tangential' or maneuver.plane_change a transfer is only estimated. "
                "Remove that key to store or fly it"
            )
        try:
            return plan_transfer(self.vehicle, self.navigation, self.target, **self.transfer_options())
        except ValueError as error:
            raise InputError(f"{self.path}: {error}") from None

    def transfer_options(self) -> dict[str, Any]:
        """Under real forces the plane is counted from the equator of date."""
        return {
            "central_body": self.scenario.orbit.central_body,
            "axes": self.earth.axes if self.scenario.environment.forces == "full" else NAVIGATION_AXES,
            "sky": self.sky,
            "no_thrust_s": self.no_thrust_s,
            "settings": self.settings,
            "min_altitude_km": self.scenario.maneuver.min_altitude_km,
            "method": self.scenario.maneuver.method,
        }

    def station_plan(self, law: LawName | None = None) -> Plan:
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
                sky=self.sky,
                arrival=self.arrival,
                no_thrust_s=self.no_thrust_s,
                settings=self.settings,
                law=law or self.scenario.guidance.law,
                min_altitude_km=self.min_altitude_km,
                max_drift_deg_day=maneuver.max_drift_deg_day,
                max_altitude_offset_km=maneuver.max_altitude_offset_km,
            )
        except ValueError as error:
            raise InputError(f"{self.path}: {error}") from None
        except InfeasibleError as error:
            if error.earliest_s is None:
                raise
            raise InfeasibleError(
                f"{error}, on {self.start._epoch.iso(error.earliest_s + 1.0)[:19]} UTC", error.earliest_s
            ) from None

    @property
    def min_altitude_km(self) -> float:
        """Of a station change."""
        given_km = self.scenario.maneuver.min_altitude_km
        return DEFAULT_MIN_ALTITUDE_KM if given_km is None else given_km

    def target_longitude_deg(self) -> float:
        """With a twin, the phase to gain on it."""
        maneuver = self.scenario.maneuver
        if maneuver.target_longitude_deg is not None:
            return math.remainder(maneuver.target_longitude_deg, 360.0)
        start = elements_of(self.start.r_km, self.start.v_km_s, np.array(self.earth.axes))
        here_deg = 0.0 if self.has_twin else math.degrees(start.mean_longitude_rad[0])
        return math.remainder(here_deg + (maneuver.delta_deg or 0.0), 360.0)

    @property
    def navigation(self) -> Navigation:
        return Navigation(0.0, self.start.r_km.tolist(), self.start.v_km_s.tolist())

    @property
    def nominal_state(self) -> Floats:
        """Position, velocity and mass at the start, before any error."""
        return np.array([*self.start.r_km, *self.start.v_km_s, self.vehicle.mass_kg])

    def _span_s(self, window: Window) -> tuple[float, float]:
        start_s = Epoch.from_datetime(window.start) - self.start._epoch if window.start else window.at_s or 0.0
        end_s = (
            Epoch.from_datetime(window.end) - self.start._epoch if window.end else start_s + (window.duration_s or 0.0)
        )
        return start_s, end_s


def load_mission(source: str) -> Mission:
    return mission_from(read_source(source))


def mission_from(source: Source) -> Mission:
    return prepare(validate(*source), source.path)


def prepare(scenario: Scenario, path: Path) -> Mission:
    spacecraft, thruster = scenario.spacecraft, scenario.thruster
    vehicle = Vehicle(spacecraft.mass_kg, thruster.nominal_thrust_n, thruster.nominal_isp_s, spacecraft.dry_mass_kg)
    given = dict(scenario.guidance) | dict(thruster) | dict(spacecraft)
    settings = Settings(**{f.name: given[f.name] for f in dataclasses.fields(Settings) if f.name in given})
    return Mission(
        path, scenario, vehicle, settings, starting_state(scenario.orbit, scenario.environment.ut1_utc_s, path)
    )
