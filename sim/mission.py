"""A scenario made concrete: the vehicle, where it starts, its belt and its plan."""

import dataclasses
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from guidance import Belt, FormatError, Navigation, Plan, Settings, Vehicle, plan_station_change
from guidance.constants import EARTH_RADIUS_KM, GEO_RADIUS_KM
from guidance.plan import LawName
from guidance.planning.station_change import MAX_SEMI_MAJOR_AXIS_OFFSET
from sim.errors import InputError
from sim.orbits.elements import elements_of, local_axes, perifocal_axes, state_of
from sim.orbits.epoch import Epoch
from sim.orbits.frames import Floats, earth_fixed_axes
from sim.orbits.reading import read_orbit
from sim.orbits.state import OrbitState
from sim.scenario.loading import locate, read_tables, validate
from sim.scenario.schema import DEFAULT_EPOCH, Orbit, Scenario
from sim.text import read_bytes


@dataclass(frozen=True)
class Mission:
    """The flight's clock reads zero at the start."""

    path: Path
    scenario: Scenario
    vehicle: Vehicle
    settings: Settings
    start: OrbitState
    belt: Belt

    @property
    def is_geostationary(self) -> bool:
        return self.belt.radius_km == GEO_RADIUS_KM

    def plan(self, law: LawName | None = None) -> Plan:
        maneuver = self.scenario.maneuver
        try:
            return plan_station_change(
                self.vehicle,
                maneuver.delta_deg,
                target_longitude_deg=maneuver.target_longitude_deg,
                start=Navigation(0.0, self.start.r_km.tolist(), self.start.v_km_s.tolist()),
                belt=self.belt,
                law=law or self.scenario.guidance.law,
                min_altitude_km=maneuver.min_altitude_km,
            )
        except ValueError as error:
            raise InputError(f"{self.path}: {error}") from None

    def stored_plan(self, path: Path) -> Plan:
        """A plan from a file, which must be for this vehicle and this target. Its start may be out of date."""
        try:
            plan = Plan.from_bytes(read_bytes(path, limit_mb=1), self.vehicle)
        except FormatError as error:
            raise InputError(f"{path}: {error}") from None
        target_deg, maneuver = self.target_longitude_deg(), self.scenario.maneuver
        differences = {
            f"it goes to {plan.target_longitude_deg:.4f} deg, not {target_deg:.4f}": (
                abs(math.remainder(plan.target_longitude_deg - target_deg, 360.0)) > 1e-6
            ),
            "it is for another epoch or orbit": not (
                plan.belt.epoch_s == 0.0
                and math.isclose(plan.belt.radius_km, self.belt.radius_km)
                and np.allclose(plan.belt.axes, self.belt.axes, rtol=0, atol=1e-8)
            ),
            f"its law is {plan.law}": plan.law != self.scenario.guidance.law,
            f"its min_altitude_km is {plan.min_altitude_km:g}": plan.min_altitude_km != maneuver.min_altitude_km,
        }
        if found := [difference for difference, holds in differences.items() if holds]:
            raise InputError(f"{path}: is not a plan for {self.path} ({'; '.join(found)}). Plan again with --out")
        return plan

    def target_longitude_deg(self) -> float:
        maneuver = self.scenario.maneuver
        if maneuver.target_longitude_deg is not None:
            return math.remainder(maneuver.target_longitude_deg, 360.0)
        start = elements_of(self.start.r_km, self.start.v_km_s, np.array(self.belt.axes))
        return math.remainder(math.degrees(start.mean_longitude_rad[0]) + (maneuver.delta_deg or 0.0), 360.0)


def load_mission(source: str) -> Mission:
    path = locate(source)
    return prepare(validate(read_tables(path), path), path)


def prepare(scenario: Scenario, path: Path) -> Mission:
    spacecraft, thruster = scenario.spacecraft, scenario.thruster
    vehicle = Vehicle(spacecraft.mass_kg, thruster.nominal_thrust_n, thruster.nominal_isp_s, spacecraft.dry_mass_kg)
    given = dict(scenario.guidance) | dict(thruster)
    settings = Settings(**{f.name: given[f.name] for f in dataclasses.fields(Settings) if f.name in given})
    start = _start(scenario.orbit, path)
    return Mission(path, scenario, vehicle, settings, start, _belt(scenario, start, path))


def _start(orbit: Orbit, path: Path) -> OrbitState:
    if orbit.file is not None:
        try:
            return read_orbit(path.parent / orbit.file, orbit.object)
        except InputError as error:
            raise InputError(f"{path}: orbit.file: {error}") from None
    epoch = Epoch.from_datetime(orbit.epoch or DEFAULT_EPOCH)
    if orbit.longitude_deg is not None:
        return OrbitState("", *state_of(GEO_RADIUS_KM, 0.0, orbit.longitude_deg, earth_fixed_axes(epoch)), epoch)
    a_km = orbit.semi_major_axis_km or orbit.radius_km or EARTH_RADIUS_KM + (orbit.altitude_km or 0.0)
    axes = perifocal_axes(orbit.inclination_deg or 0.0, orbit.raan_deg or 0.0, orbit.argument_of_perigee_deg or 0.0)
    return OrbitState("", *state_of(a_km, orbit.eccentricity or 0.0, orbit.true_anomaly_deg or 0.0, axes), epoch)


def _belt(scenario: Scenario, start: OrbitState, path: Path) -> Belt:
    """The geostationary belt where that is plainly meant; otherwise the circle of an unmanoeuvred twin."""
    own_axes = local_axes(start.r_km, start.v_km_s)
    own = elements_of(start.r_km, start.v_km_s, own_axes)
    a_km = float(own.semi_major_axis_km[0])
    is_circle = bool(scenario.orbit.given("radius_km", "altitude_km"))
    is_near_geo = abs(a_km / GEO_RADIUS_KM - 1.0) <= MAX_SEMI_MAJOR_AXIS_OFFSET
    try:
        if scenario.maneuver.target_longitude_deg is not None or (is_near_geo and not is_circle):
            return Belt(axes=_rows(earth_fixed_axes(start._epoch, start.ut1_utc_s)))
        return Belt(a_km, _rows(own_axes))
    except ValueError as error:
        raise InputError(f"{path}: [orbit] is not one on which a station can be changed: its {error}") from None


def _rows(axes: Floats) -> tuple[tuple[float, float, float], tuple[float, float, float], tuple[float, float, float]]:
    x, y, z = axes.tolist()
    return x, y, z
