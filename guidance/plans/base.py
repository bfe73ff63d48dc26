"""What every plan has."""

import dataclasses
import functools
import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Self, TypeVar, cast

import numpy as np

from guidance.constants import DAY_S
from guidance.core.actuator.duty import needs_rests
from guidance.core.actuator.regular_cycle import longest_unbroken_s
from guidance.core.astro.equinoctial import Orbit
from guidance.core.codes import Kind
from guidance.core.configuration import Configuration, configure
from guidance.core.executive.startup import start_up
from guidance.core.memory import Memory
from guidance.core.mission import MAX_WINDOWS, Mission
from guidance.core.records import allocate
from guidance.core.storage.envelope import OLDEST_LOADED
from guidance.core.thrusters import LEAST_COMPONENT
from guidance.errors import FormatError, reading
from guidance.formats.envelope import PLAN, version_of
from guidance.formats.layouts import Fields
from guidance.formats.plans import stored_plan, thruster_fields, thrusters_in, write_plan
from guidance.formats.snapshots import require_possible
from guidance.messages import Burn
from guidance.plans.configuration import NO_ACTIVITY, set_limits, set_sky, set_vehicle, set_windows
from guidance.power import Power
from guidance.settings import (
    Settings,
    Tolerances,
    directions_of,
    limit_names,
    longest_on_s,
    navigation_timeouts_s,
    power_fields,
    share_across,
    thruster_along,
    with_mean_thruster,
    with_thruster,
)
from guidance.sky import NO_SKY, Sky
from guidance.vehicle import Vehicle, require_same_vehicle
from guidance.windows import Windows, delayed_windows, window_fields, windows_in

T = TypeVar("T")

NOTABLY_MORE = 1.1
_OPTIONAL_SETTINGS = {setting.name for setting in dataclasses.fields(Settings) if setting.default is None}


@dataclass(frozen=True, kw_only=True)
class AnyPlan(ABC):
    """What `Plan`, `TransferPlan` and `KeepingPlan` have in common. A plan cannot be changed once it is made."""

    _KIND: ClassVar[Kind]

    vehicle: Vehicle
    """The spacecraft that the plan is for."""
    sky: Sky | None
    """The environment, or None for two-body motion with no eclipses."""
    no_thrust_s: Windows
    """The (start, end) of each window in which thrust is forbidden, on the flight's clock, and its period if any."""
    min_altitude_km: float
    """The altitude floor, which the flight must stay above."""
    settings: Settings = field(default_factory=Settings)
    """The settings that it was planned with. `Guidance` uses them unless it is given others."""
    duration_s: float = 0.0
    """The planned time from the start to arrival."""
    propellant_kg: float = 0.0
    """The planned propellant."""
    ignitions: int = 0
    """The planned number of thruster starts."""
    lowest_altitude_km: float = 0.0
    """The lowest altitude on the planned path. In station keeping, that of the starting perigee."""
    _air: tuple[float, ...] = field(default=NO_ACTIVITY, repr=False)
    _is_cycled: bool = field(default=False, repr=False)
    _unlimited: tuple[float, float] = field(default=(0.0, 0.0), repr=False)
    """Its duration and propellant without the thruster's limits, or zeros if those cost little."""
    _plane_left_deg: float = field(default=0.0, repr=False)
    """How far the start is from a slot's plane that it will not reach, or 0 if that is no news."""

    @property
    def final_mass_kg(self) -> float:
        """The planned mass on arrival."""
        return self.vehicle.mass_kg - self.propellant_kg

    @property
    def delta_v_m_s(self) -> float:
        """The planned delta-v."""
        burns = getattr(self, "burns", ()) if self.settings.thrusters else ()
        return self._exhaust_speed_over(burns) * self._log_mass_ratio

    @property
    def _log_mass_ratio(self) -> float:
        return math.log1p(self.propellant_kg / self.final_mass_kg)

    @property
    def _mean_vehicle(self) -> Vehicle:
        return with_mean_thruster(self.vehicle, self.settings)

    def _exhaust_speed_over(self, burns: Sequence[Burn]) -> float:
        """The mean by propellant, of the thrusters that make these burns. With none, it is that of all."""
        if not (burns and self.settings.thrusters):
            return self._mean_vehicle.exhaust_speed_m_s
        speeds_m_s = [with_thruster(self.vehicle, self.settings, burn.thruster).exhaust_speed_m_s for burn in burns]
        return float(np.average(speeds_m_s, weights=np.divide([burn.delta_v_m_s for burn in burns], speeds_m_s)))

    @property
    def cautions(self) -> tuple[str, ...]:
        """Warnings in plain sentences, such as that a thruster limit is costly or that the arrival is early."""
        return tuple(self._cautions())

    def to_bytes(self) -> bytes:
        """The plan file, which `from_bytes` and the C library read."""
        return self._file

    @functools.cached_property
    def _file(self) -> bytes:
        """A plan that was read keeps its file, so that it starts from the same bits on every machine."""
        return self._file_for(self.settings)

    def _file_for(self, flown: Settings) -> bytes:
        settings = {name: 0.0 if value is None else value for name, value in vars(self.settings).items()}
        counts = {"maneuver": self._KIND, "has_sky": self.sky is not None} | window_fields(self.no_thrust_s)
        settings |= thruster_fields(self.settings) | power_fields(self.settings)
        settings |= {"is_cycled": self._is_cycled, "unlimited": self._unlimited, "air": self._air}
        settings["plane_left_deg"] = self._plane_left_deg
        sky = {name: value or 0 for name, value in vars(self.sky or NO_SKY).items()}
        fields = vars(self) | vars(self.vehicle) | sky | settings | counts | self._own_fields()
        return write_plan(fields, self._memory(flown))

    @classmethod
    def from_bytes(cls, data: bytes, vehicle: Vehicle | None = None) -> Self:
        """Read a plan file.

        Raises FormatError if it is damaged, truncated, too new, of another kind, or not for `vehicle`.
        """
        with reading(PLAN.name):
            fields = stored_plan(data)
            if not all(np.isfinite(value).all() for value in fields.values()) or fields["window_count"] > MAX_WINDOWS:
                raise ValueError("a number is not finite, or it has too many windows")
            fields |= thrusters_in(fields) | {"no_thrust_s": windows_in(fields)}
            fields |= {name: fields.get(name) or None for name in (*_OPTIONAL_SETTINGS, "f107_sfu")}
            fields |= {"power": built(Power, fields) if fields.get("battery_wh") else None}
            fields |= {"vehicle": built(Vehicle, fields), "settings": built(Settings, fields)}
            fields |= {
                f"_{name}": fields[name]
                for name in ("is_cycled", "unlimited", "air", "plane_left_deg")
                if name in fields
            }
            (kind,) = (kind for kind in AnyPlan.__subclasses__() if fields["maneuver"] == kind._KIND)
            plan = kind._from_fields(fields | {"sky": built(Sky, fields) if fields["has_sky"] else None})
            if not (plan.duration_s >= 0.0 and plan.final_mass_kg > 0.0):
                raise ValueError("its duration or its propellant is impossible")
            if version_of(data) >= OLDEST_LOADED:
                require_possible(kind._KIND, data, is_plan=True)
                vars(plan)["_file"] = bytes(data)
        require_same_vehicle(PLAN.name, plan.vehicle, vehicle)
        if not isinstance(plan, cls):
            raise FormatError(f"this is a plan of another kind: read it with {kind.__name__}.from_bytes")
        return plan

    def _cautions(self) -> Iterator[str]:
        least_kg = self.settings.min_on_s * self._mean_vehicle.mass_flow_kg_s
        if 0.0 < self.propellant_kg < 0.999 * least_kg:
            yield f"The burn is shorter than thruster.min_on_s, so the flight will use at least {least_kg:.4g} kg."
        if self.settings.power and not self.sky:
            yield "The plan has no sky, so it takes the array to be always in sunlight. Give one, for the shadows."
        jet_w = 0.5 * self._mean_vehicle.thrust_n * self._mean_vehicle.exhaust_speed_m_s
        if (power := self.settings.power) and power.thruster_w < jet_w:
            yield (
                f"thruster_w = {power.thruster_w:g} is less than the {jet_w:.0f} W of the jet alone. Check that it is "
                "in watts."
            )
        free_s, free_kg = self._unlimited
        limits = ", ".join(limit_names(self.settings))
        if self.propellant_kg > NOTABLY_MORE * free_kg > 0.0:
            yield (
                f"The thruster's limits ({limits}) cost {self.propellant_kg / free_kg - 1.0:.0%} more propellant: "
                f"without them the plan would take {free_kg:.4g} kg."
            )
        if self.duration_s > NOTABLY_MORE * free_s > 0.0:
            yield (
                f"The thruster's limits ({limits}) cost {self.duration_s / free_s - 1.0:.0%} more time: "
                f"without them the plan would take {free_s / DAY_S:.4g} days."
            )

    def _plane_cautions(self) -> Iterator[str]:
        if self._plane_left_deg:
            why = "" if share_across(self.settings) > LEAST_COMPONENT else ", as no thruster pushes across it"
            yield (
                f"The satellite's plane is {self._plane_left_deg:.3g} deg from the slot's, and is not turned{why}. The "
                "phase counts from its own node, and on another inclination it keeps step at another height."
            )

    def _needs_rests(self, mission: Mission) -> bool:
        """Whether thrust that never chooses to stop would meet the longest burn, the duty or the battery's floor."""
        return needs_rests(self.propellant_kg / self._mean_vehicle.mass_flow_kg_s, longest_unbroken_s(mission))

    def _keeps_regular_cycle(self, mission: Mission, settings: Settings) -> bool:
        """Whether a flight with these settings, which the mission has, is confined to the regular cycle."""
        is_new = (longest_on_s(settings), settings.power) != (longest_on_s(self.settings), self.settings.power)
        return bool(mission.limits.cycle_s > 0.0) and (self._is_cycled or (is_new and self._needs_rests(mission)))

    def _begin(self, memory: Memory, orbit: Orbit, to_go_s: float, is_cycled: bool) -> None:
        """The stored solution begins once the thruster has started up."""
        start_up(memory, orbit, to_go_s, self.propellant_kg, is_cycled)
        memory.progress.time_s += self.settings.start_delay_s

    def _delayed(self, by_s: float) -> Self:
        """The same plan, for a clock that reads so much more."""
        sky = self.sky and dataclasses.replace(self.sky, julian_date_tt=self.sky.julian_date_tt - by_s / DAY_S)
        windows_s = delayed_windows(self.no_thrust_s, by_s)
        return dataclasses.replace(self, sky=sky, no_thrust_s=windows_s, **self._own_delay(by_s))

    @abstractmethod
    def _own_delay(self, by_s: float) -> Fields: ...

    @abstractmethod
    def _own_fields(self) -> Fields: ...

    @classmethod
    @abstractmethod
    def _from_fields(cls, fields: Fields) -> Self: ...

    @abstractmethod
    def _tolerances(self, settings: Settings) -> Tolerances: ...

    @abstractmethod
    def _memory(self, settings: Settings) -> Memory:
        """The core's memory at start-up."""

    def _describe_mission(self, mission: Mission, settings: Settings) -> None:
        """What is alike in every manoeuvre. The units and the epoch must be set."""
        if directions_of(settings) != directions_of(self.settings) and not settings.resolve_period_s:
            raise ValueError(
                "this plan is for other directions, and an open-loop flight cannot adapt: plan with these settings"
            )
        if self.sky:
            set_sky(mission, self.sky, self._air)
        configuration = allocate(Configuration)
        set_vehicle(configuration, self.vehicle)
        set_limits(configuration, settings)
        set_windows(configuration, self.no_thrust_s)
        configure(mission, configuration)
        mission.kind, mission.initial_mass_kg = self._KIND, self.vehicle.mass_kg

        tolerances = self._tolerances(settings)
        mission.tolerances.axis = tolerances.semi_major_axis_km / mission.radius_km
        mission.tolerances.eccentricity = tolerances.eccentricity
        mission.tolerances.angle = math.radians(tolerances.angle_deg)
        mission.step_s, mission.resolve_period_s = settings.step_s, settings.resolve_period_s
        mission.max_navigation_age_s, mission.max_stall_s = navigation_timeouts_s(settings)
        source = mission.source
        source.period_s, source.latency_s = settings.navigation_period_s or 0.0, settings.navigation_latency_s
        source.correlation_s, source.sigma_m = settings.navigation_correlation_s, settings.navigation_sigma_m or 0.0


def listed_burn(settings: Settings, row: Sequence[float]) -> Burn:
    """From its start, its duration, its direction and its delta-v."""
    start_s, duration_s, radial, transverse, normal, delta_v_m_s = row
    direction = (radial, transverse, normal)
    return Burn(start_s, duration_s, direction, delta_v_m_s)._by(thruster_along(settings, direction))


def built(kind: type[T], fields: Fields, **others: Any) -> T:
    """A dataclass from the fields of its names. One that an earlier version did not store keeps its default."""
    given = fields | others
    return kind(**{each.name: given[each.name] for each in dataclasses.fields(cast(Any, kind)) if each.name in given})
