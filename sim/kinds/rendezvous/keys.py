"""The keys of a rendezvous scenario. docs/rendezvous.md is their reference."""

from datetime import datetime
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainValidator, TypeAdapter, ValidationError, field_validator, model_validator

from guidance.planning.rendezvous.bodies import PLANETS
from sim.errors import suggestion
from sim.scenario.schema import Spacecraft, Thruster
from sim.scenario.table import Angle, Table, Utc, Word

LONGEST_DAYS = 3653.0
MAX_FLYBYS = 5
MJD_ZERO = 2400000.5
MAX_EXCESS_SPEED_KM_S = 12.0
LEAST_PERIHELION_AU = 0.25


def _one_or_two(kind: Any, wanted: str) -> PlainValidator:
    """A value that is fixed, or a [least, greatest] pair between which it is optimised."""

    def validate(value: Any) -> tuple[Any, Any]:
        try:
            low, high = TypeAdapter(tuple[kind, kind]).validate_python(
                tuple(value) if isinstance(value, list) else (value, value), strict=True
            )
        except ValidationError as error:
            reason = error.errors()[0].get("ctx", {}).get("error")
            raise ValueError(reason or f"must be {wanted}, or two in [brackets] to optimise between") from None
        if low > high:
            raise ValueError("is out of order: exchange its two ends")
        return low, high

    return PlainValidator(validate)


Dates = Annotated[tuple[datetime, datetime], _one_or_two(Utc, "a date such as 2028-07-09")]
Speeds = Annotated[
    tuple[float, float],
    _one_or_two(
        Annotated[float, Field(ge=0, le=MAX_EXCESS_SPEED_KM_S)], f"a number from 0 to {MAX_EXCESS_SPEED_KM_S:g}"
    ),
]


class Maneuver(Table):
    type: Annotated[Literal["rendezvous"], Word]
    arrive: Annotated[Literal["at-target", "on-orbit"], Word] = "at-target"
    duration_days: float | None = Field(None, gt=0, le=LONGEST_DAYS)


class Departure(Table):
    date: Dates
    excess_speed_km_s: Speeds | None = None


class Escape(Table):
    constant: float = Field(1.0, gt=0, le=1)
    linear_s_km: float = Field(0.0, ge=0, le=1)
    quadratic_s2_km2: float = Field(0.0, ge=0, le=1)
    stage_isp_s: float | None = Field(None, ge=100, le=1000)
    stage_structure_ratio: float = Field(0.0, ge=0, le=1)
    parking_altitude_km: float = Field(200.0, ge=100, le=100_000)

    @model_validator(mode="after")
    def _is_one_model(self) -> Self:
        fitted = sorted(self.model_fields_set & {"constant", "linear_s_km", "quadratic_s2_km2"})
        staged = sorted(self.model_fields_set - set(fitted))
        if fitted and staged:
            raise ValueError(f"{fitted[0]} and {staged[0]} contradict each other: give coefficients, or a stage")
        if staged and self.stage_isp_s is None:
            raise ValueError(f"{staged[0]} needs stage_isp_s: add it")
        return self


class Flyby(Table):
    planet: Annotated[str, Word]
    date: Dates | None = None
    min_altitude_km: float = Field(200.0, ge=0, le=1e6)

    @field_validator("planet")
    @classmethod
    def _is_known(cls, planet: str) -> str:
        if planet not in PLANETS:
            raise ValueError(f"is not a planet that can be flown by: {suggestion(planet, PLANETS)}")
        return planet


class Arrival(Table):
    date: Dates | None = None
    position_tolerance_km: float = Field(100.0, gt=0)
    velocity_tolerance_m_s: float = Field(0.1, gt=0)


class Target(Table):
    name: str = Field("the target", min_length=1, max_length=100)
    epoch: Utc | None = None
    epoch_mjd: float | None = Field(None, ge=15_020, le=88_069)
    semi_major_axis_au: float = Field(ge=0.4, le=6)
    eccentricity: float = Field(ge=0, lt=1)
    inclination_deg: float = Field(ge=0, le=60)
    node_deg: Angle
    argument_of_perihelion_deg: Angle
    mean_anomaly_deg: Angle

    @field_validator("epoch_mjd", mode="before")
    @classmethod
    def _is_modified(cls, date: object) -> object:
        if isinstance(date, int | float) and date > MJD_ZERO:
            raise ValueError(f"looks like a Julian date: subtract {MJD_ZERO}")
        return date

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        self.one_of("epoch", "epoch_mjd")
        if (perihelion_au := self.semi_major_axis_au * (1.0 - self.eccentricity)) < LEAST_PERIHELION_AU:
            raise ValueError(
                f"semi_major_axis_au and eccentricity put the perihelion at {perihelion_au:.3g} AU, and the least "
                f"is {LEAST_PERIHELION_AU:g}: check them"
            )
        return self


class Errors(Table):
    thrust_scale: float = Field(1.0, ge=0.5, le=1.5)
    isp_scale: float = Field(1.0, ge=0.5, le=1.5)
    pointing_bias_deg: float = Field(0.0, ge=-180, le=180)


class RendezvousScenario(Table):
    name: str = Field("", max_length=200)
    spacecraft: Spacecraft
    thruster: Thruster
    maneuver: Maneuver
    departure: Departure
    escape: Escape = Field(default_factory=Escape.model_construct)
    flybys: list[Flyby] = Field(default_factory=list, max_length=MAX_FLYBYS)
    arrival: Arrival = Field(default_factory=Arrival.model_construct)
    target: Target
    errors: Errors = Field(default_factory=Errors.model_construct)

    @model_validator(mode="after")
    def _has_no_idle_key(self) -> Self:
        idle = [f"spacecraft.{key}" for key in self.spacecraft.model_fields_set - {"mass_kg", "dry_mass_kg"}]
        idle += [
            f"thruster.{key}" for key in self.thruster.model_fields_set & {"min_on_s", "min_off_s", "warm_start_s"}
        ]
        if idle:
            raise ValueError(f"{min(idle)} is not modelled in a rendezvous: remove it")
        return self
