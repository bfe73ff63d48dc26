"""A scenario made concrete: the vehicle, where it starts, its world and its plan."""

import functools
import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, ClassVar, Generic, NamedTuple, Self, TypeVar

import numpy as np

from guidance import (
    Belt,
    InfeasibleError,
    Navigation,
    Settings,
    Sky,
    Slot,
    Vehicle,
)
from guidance.bodies import BODIES, CentralBody
from guidance.constants import DAY_S
from guidance.plans.base import AnyPlan, built
from guidance.settings import RANGES
from guidance.windows import Windows
from sim.devices import Device, devices_of
from sim.orbits.elements import elements_of
from sim.orbits.epoch import Epoch
from sim.orbits.frames import Floats, earth_fixed_axes
from sim.orbits.state import OrbitState
from sim.propagation import propagated
from sim.scenario.schema import USUAL_SCALES, Errors, Scenario, Window
from sim.scenario.start import start_cautions, starting_state
from sim.truth.world import Spell, Weather, World

P = TypeVar("P", bound=AnyPlan)


class Check(NamedTuple):
    title: str
    key: str
    error: float | None
    """None where the target leaves it free."""
    tolerance: float

    @property
    def passed(self) -> bool:
        return self.error is None or abs(self.error) <= self.tolerance


class Miss(NamedTuple):
    """Each error is None where the target leaves it free."""

    angle_deg: float | None
    """Of longitude; in a transfer, of the plane."""
    semi_major_axis_km: float | None
    eccentricity: float | None
    """Of the difference from the wanted vector."""
    own_eccentricity: float
    extras: dict[str, Any]
    inclination_deg: float | None = None
    """Of a station change that is given one."""
    more: tuple[Check, ...] = ()
    """What else this kind of target asks for."""
    cautions: tuple[str, ...] = ()
    angle_title: str = ""
    """In the place of the mission's usual one."""
    is_osculating: bool = False
    """Whether `own_eccentricity` is so even under real forces."""
    broken_limits: tuple[str, ...] = ()
    """The keys of those that only this kind of manoeuvre has."""
    is_returning: bool = False
    """Whether the flight ended before the satellite was due back in its box."""


class ReferenceStates(NamedTuple):
    """A real reference's position, velocity and mass, at the start of a manoeuvre."""

    true: Floats
    told: Floats
    """As the host knows it."""


class Referee(ABC):
    """Judges a flight on the truth. One that needs the whole path is shown it in parts, so that it need not be kept."""

    spacing_s = 0.0
    """The record of the flight may be thinned to this."""
    end_s = math.inf
    """The manoeuvre is over at this time on its own clock, whatever guidance is doing."""

    @abstractmethod
    def note(self, rows: Floats) -> None:
        """The next rows of the true trajectory, beginning with the last one that it has seen."""

    @abstractmethod
    def miss(self) -> Miss: ...


class Wording(NamedTuple):
    success: str = "Arrived in"
    failure: str = "Did not arrive"
    missed: str = "missed"
    """The status of a flight that guidance finished, but that the truth does not bear out."""


def vehicle_and_settings(scenario: Scenario) -> tuple[Vehicle, Settings]:
    spacecraft, thruster = scenario.spacecraft, scenario.thruster
    vehicle = Vehicle(spacecraft.mass_kg, thruster.nominal_thrust_n, thruster.nominal_isp_s, spacecraft.dry_mass_kg)
    thrusters = [each.for_guidance() for each in scenario.thrusters] or None
    power = scenario.power.for_guidance() if scenario.power else None
    tables = dict(scenario.guidance) | dict(thruster) | dict(spacecraft)
    return vehicle, built(Settings, tables, thrusters=thrusters, power=power)


@dataclass(frozen=True)
class Mission(ABC, Generic[P]):
    """The flight's clock reads zero at the start. Each kind of manoeuvre that is flown closed loop has a subclass."""

    ANGLE_ERROR: ClassVar[tuple[str, str]]
    """The title and the key of the angle by which a flight is judged."""

    WORDING: ClassVar[Wording] = Wording()

    path: Path
    scenario: Scenario
    vehicle: Vehicle
    settings: Settings
    start: OrbitState
    following: tuple[tuple[type["Mission[Any]"], Scenario], ...] = ()
    """The manoeuvres of `[[then]]`. Only their own manoeuvres and thrusters are used."""
    slot: Slot | None = None
    """It is found once, at the start of the flight, for every manoeuvre that wants it."""
    inherited_reference: ReferenceStates | None = None

    @classmethod
    def of(cls, scenario: Scenario, path: Path, start: OrbitState | None = None) -> Self:
        vehicle, settings = vehicle_and_settings(scenario)
        if settings.navigation_sigma_m is None and (sigma_m := scenario.errors.along_track_sigma_m):
            settings = replace(settings, navigation_sigma_m=float(np.clip(sigma_m, *RANGES["navigation_sigma_m"])))
        start = start or starting_state(scenario, path, propagated)
        return cls(path, scenario, vehicle, settings, start)

    @abstractmethod
    def plan(self) -> P: ...

    @abstractmethod
    def agreements(self, plan: P) -> dict[str, bool]:
        """Each way in which a stored plan of this kind might not be for this mission, and whether it is."""

    @abstractmethod
    def referee(self, plan: P, world: World) -> Referee: ...

    def cautions(self, plan: P) -> list[str]:
        """What the user should know before trusting the plan's figures."""
        return [*start_cautions(self.start, self.vehicle.mass_kg, plan.duration_s), *plan.cautions]

    def path_summary(self, world: World, trajectory: Floats) -> dict[str, Any]:
        """What this kind adds to the summary of a flight, from its whole trajectory."""
        return {}

    def comparison(self) -> Self | None:
        """Another way to the same target, for the report."""
        return None

    def date_s(self, plan: P) -> float:
        """By which it is to arrive; 0 for as soon as possible."""
        return 0.0

    def with_earliest_date(self, error: InfeasibleError) -> InfeasibleError:
        if error.earliest_s is None:
            return error
        return InfeasibleError(
            f"{error}, on {self.start._epoch.iso(error.earliest_s + 1.0)[:19]} UTC", error.earliest_s
        )

    @property
    def devices(self) -> list[Device]:
        return devices_of(self.vehicle, self.settings)

    @property
    def all_devices(self) -> list[Device]:
        """With those of the manoeuvres that follow, each once."""
        later = (device for _, own in self.following for device in devices_of(*vehicle_and_settings(own)))
        return list(dict.fromkeys([*self.devices, *later]))

    @property
    def is_on_the_belt(self) -> bool:
        """Whether it is geostationary throughout, so that the local frame's axes point up, east and north."""
        return False

    @property
    def needs_sky(self) -> bool:
        scenario = self.scenario
        has_shadows = scenario.environment.eclipse or (bool(scenario.power) and scenario.orbit.central_body == "earth")
        return scenario.environment.forces == "full" or has_shadows

    @property
    def body(self) -> CentralBody:
        return BODIES[self.scenario.orbit.central_body]

    @functools.cached_property
    def earth(self) -> Belt:
        x, y, z = earth_fixed_axes(self.start._epoch, self.start.ut1_utc_s).tolist()
        return Belt(axes=(x, y, z))

    @property
    def sky(self) -> Sky | None:
        environment, craft = self.scenario.environment, self.scenario.spacecraft
        if not self.needs_sky:
            return None
        return Sky(
            julian_date_tt=sum(self.start._epoch.tt()),
            forces=environment.forces == "full",
            eclipse=environment.eclipse,
            eclipse_margin_s=environment.eclipse_margin_s,
            area_m2=craft.exposed_area_m2,
            reflectivity=craft.reflectivity,
            drag_coefficient=craft.drag_coefficient,
            zonal_degree=environment.zonal_degree,
            **(environment.activity._asdict() if environment.activity else {}),
        )

    @property
    def no_thrust_s(self) -> Windows:
        return tuple(map(self._window_s, self.scenario.no_thrust))

    @functools.cached_property
    def reference(self) -> ReferenceStates | None:
        """Of the real satellite that the target is counted from. It starts where this one would be a little later."""
        if self.inherited_reference or not self.scenario.reference:
            return self.inherited_reference
        a_km = elements_of(self.start.r_km, self.start.v_km_s, np.eye(3)).semi_major_axis_km[0]
        ahead = math.radians(math.remainder(self.scenario.reference.ahead_deg, 360.0))
        ahead_s = ahead * math.sqrt(a_km**3 / self.body.mu_km3_s2)
        (state,) = self.world(is_as_told=True).coast(self.nominal_state, 0.0, np.array([ahead_s]))
        return ReferenceStates(state, state)

    @property
    def reference_navigation(self) -> Navigation | None:
        if not self.reference:
            return None
        return Navigation(0.0, self.reference.told[:3].tolist(), self.reference.told[3:6].tolist())

    @property
    def own_slot(self) -> Slot | None:
        """The flight's, if this manoeuvre wants it."""
        return self.slot if self.scenario.maneuver.uses_slot(self.scenario.slot is not None) else None

    def world(self, is_as_told: bool = False) -> World:
        """The true one, or the one that guidance is told of."""
        environment, craft = self.scenario.environment, self.scenario.spacecraft
        errors = Errors.model_construct() if is_as_told else self.scenario.errors
        return World(
            self.start._epoch,
            self.start.ut1_utc_s,
            body=self.body,
            has_forces=environment.forces == "full",
            has_eclipse=environment.eclipse,
            pressure_area_m2=craft.exposed_area_m2 * craft.reflectivity * errors.pressure_scale,
            drag_area_m2=craft.exposed_area_m2 * craft.drag_coefficient * errors.density_scale,
            weather=Weather(environment.activity) if is_as_told else self._weather(),
            zonal_degree=environment.zonal_degree,
        )

    def _weather(self) -> Weather:
        storms = [(fault.at_s, fault.end_s, fault.ap) for fault in self.scenario.faults if fault.ap is not None]
        return Weather(self.scenario.environment.activity, tuple(self.spells("storm")), tuple(storms))

    def spells(self, kind: str) -> list[Spell]:
        """Those of the faults of a kind that scales something."""
        faults = (fault for fault in self.scenario.faults if fault.kind == kind and fault.ap is None)
        return [
            Spell(each.at_s, each.end_s, USUAL_SCALES[kind] if each.scale is None else each.scale) for each in faults
        ]

    @property
    def navigation(self) -> Navigation:
        return Navigation(0.0, self.start.r_km.tolist(), self.start.v_km_s.tolist())

    @property
    def nominal_state(self) -> Floats:
        """Position, velocity and mass at the start, before any error."""
        return np.array([*self.start.r_km, *self.start.v_km_s, self.vehicle.mass_kg])

    def _window_s(self, window: Window) -> tuple[float, ...]:
        start_s = Epoch.from_datetime(window.start) - self.start._epoch if window.start else window.at_s or 0.0
        end_s = (
            Epoch.from_datetime(window.end) - self.start._epoch if window.end else start_s + (window.duration_s or 0.0)
        )
        return (start_s, end_s, window.every_days * DAY_S) if window.every_days else (start_s, end_s)


class ArrivalMission(Mission[P]):
    """One that is judged by where it ends."""

    @abstractmethod
    def judge(self, plan: P, world: World, last: Floats) -> Miss:
        """`last` is the last row of the true trajectory."""

    def referee(self, plan: P, world: World) -> Referee:
        return ArrivalReferee(functools.partial(self.judge, plan, world))


class ArrivalReferee(Referee):
    def __init__(self, judge: Callable[[Floats], Miss]) -> None:
        self._judge, self._last = judge, np.empty(0)

    def note(self, rows: Floats) -> None:
        self._last = rows[-1].copy()

    def miss(self) -> Miss:
        return self._judge(self._last)


AnyMission = Mission[Any]
