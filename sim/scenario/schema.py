"""The keys of a scenario. docs/scenario.md is their reference."""

from typing import Annotated, Any, Literal, Self, get_args

from pydantic import Field, field_validator, model_validator

from guidance.atmosphere import ACTIVITIES, Activity
from guidance.constants import DAY_S, GRAVITY_DEGREE, MAX_ZONAL_DEGREE, STANDARD_GRAVITY_M_S2
from guidance.core.configuration import ISP_RANGE_S, MASS_RANGE_KG, THRUST_RANGE_N, WINDOW_PERIOD_RANGE_S
from guidance.core.mission import MAX_THRUSTERS, MAX_WINDOWS
from guidance.estimates import thrust_from_power
from guidance.planning.limits import DEFAULT_MIN_ALTITUDE_KM
from guidance.plans.base import built
from guidance.power import POWER_RANGES, Power
from guidance.settings import RANGES, Settings
from guidance.sky import AP_RANGE, ECLIPSE_MARGIN_RANGE_S, F107_RANGE_SFU, Sky
from guidance.thrusters import Thruster as FixedThruster
from guidance.thrusters import checked_thrusters
from sim.errors import suggestion
from sim.scenario.orbit_tables import Orbit, SlotTable
from sim.scenario.table import Name, Table, Utc, Word
from sim.thrusters import DEFAULT_BAUD, MODELS

LONGEST_RUN_S = 10_000 * DAY_S
MAX_FAULTS, MAX_FOLLOWING = 1000, 50
USUAL_AREA_M2_KG = 0.02


Offset = Annotated[list[Annotated[float, Field(ge=-1e6, le=1e6)]], Field(min_length=3, max_length=3)]
Delay = Annotated[float, Field(ge=0, le=10_000)]
Seconds = Annotated[float, Field(ge=0, le=LONGEST_RUN_S)]


def _within(bounds: tuple[float, float], default: Any = ...) -> Any:
    return Field(default, ge=bounds[0], le=bounds[1])


def _setting(name: str) -> Any:
    return _within(RANGES[name], getattr(Settings, name))


class Spacecraft(Table):
    mass_kg: float = _within(MASS_RANGE_KG)
    dry_mass_kg: float = Field(0.0, ge=0)
    area_m2: float | None = Field(None, ge=0, le=1e6)
    reflectivity: float = Field(Sky.reflectivity, ge=0, le=3)
    drag_coefficient: float = Field(Sky.drag_coefficient, ge=0, le=10)
    max_slew_deg_s: float | None = _setting("max_slew_deg_s")
    settle_s: float = _setting("settle_s")

    @property
    def exposed_area_m2(self) -> float:
        return USUAL_AREA_M2_KG * self.mass_kg if self.area_m2 is None else self.area_m2

    @model_validator(mode="after")
    def _has_propellant(self) -> Self:
        if self.dry_mass_kg > self.mass_kg:
            raise ValueError("dry_mass_kg is more than mass_kg, which includes the propellant: lower it")
        return self


class _Rated(Table):
    model: Annotated[str | None, Word] = None
    thrust_n: float | None = _within(THRUST_RANGE_N, None)
    isp_s: float | None = _within(ISP_RANGE_S, None)

    @field_validator("model")
    @classmethod
    def _is_known(cls, model: str | None) -> str | None:
        if model is not None and model not in MODELS:
            raise ValueError(f"is not a known thruster: {suggestion(model, MODELS)}")
        return model


class NamedThruster(_Rated):
    """It takes what it does not give from [thruster]."""

    name: str
    direction: Offset

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        self.for_guidance()
        return self

    def for_guidance(self) -> FixedThruster:
        model = MODELS[self.model] if self.model else None
        thrust_n, isp_s = (model.thrust_n, model.isp_s) if model else (None, None)
        return FixedThruster(self.name, self.direction, self.thrust_n or thrust_n, self.isp_s or isp_s)


class Thruster(_Rated):
    power_w: float | None = Field(None, gt=0, le=1e9)
    efficiency: float | None = Field(None, gt=0, le=1)
    min_on_s: float = _setting("min_on_s")
    min_off_s: float = _setting("min_off_s")
    start_delay_s: float = _setting("start_delay_s")
    warm_start_s: float | None = _setting("warm_start_s")
    max_on_s: float | None = _setting("max_on_s")
    max_duty: float | None = _setting("max_duty")
    duty_window_s: float | None = _setting("duty_window_s")
    directions: list[Offset] | None = None

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.thrust_n is not None and (others := self.given("power_w", "efficiency")):
            raise ValueError(
                f"thrust_n and {others[0]} contradict each other: give thrust_n, or power_w with efficiency"
            )
        if self.model is None and self.thrust_n is None and len(self.given("power_w", "efficiency")) < 2:
            raise ValueError("give thrust_n, or power_w with efficiency, or a model")
        if self.model is None and self.isp_s is None:
            raise ValueError("isp_s is missing: add it, or name a model")
        built(Settings, dict(self))
        low_n, high_n = THRUST_RANGE_N
        if not low_n <= self.nominal_thrust_n <= high_n:
            raise ValueError(
                f"power_w and efficiency give {self.nominal_thrust_n:.3g} N: the range is {low_n:g} to {high_n:g}"
            )
        return self

    @property
    def nominal_isp_s(self) -> float:
        return self.isp_s or MODELS[str(self.model)].isp_s

    @property
    def nominal_thrust_n(self) -> float:
        if not self.given("power_w", "efficiency"):
            return self.thrust_n or MODELS[str(self.model)].thrust_n
        power_w, efficiency = self.power_w, self.efficiency
        if power_w is None or efficiency is None:
            model = MODELS[str(self.model)]
            power_w = power_w or model.power_w
            efficiency = efficiency or 0.5 * model.thrust_n * model.isp_s * STANDARD_GRAVITY_M_S2 / model.power_w
        return thrust_from_power(power_w, efficiency, self.nominal_isp_s)


class PowerTable(Table):
    array_w: float = _within(POWER_RANGES["array_w"])
    bus_w: float = _within(POWER_RANGES["bus_w"])
    thruster_w: float = _within(POWER_RANGES["thruster_w"])
    battery_wh: float = _within(POWER_RANGES["battery_wh"])
    min_charge: float = _within(POWER_RANGES["min_charge"])

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        self.for_guidance()
        return self

    def for_guidance(self) -> Power:
        return built(Power, dict(self))


class Maneuver(Table):
    """Each kind adds its own keys."""

    type: str
    min_altitude_km: float | None = Field(None, ge=0, le=1e11)

    @property
    def earth_floor_km(self) -> float:
        return DEFAULT_MIN_ALTITUDE_KM if self.min_altitude_km is None else self.min_altitude_km

    def uses_slot(self, has_table: bool) -> bool:
        return False


class Window(Table):
    start: Utc | None = None
    end: Utc | None = None
    at_s: Seconds | None = None
    duration_s: Seconds | None = None
    every_days: float | None = Field(None, ge=WINDOW_PERIOD_RANGE_S[0] / DAY_S, le=LONGEST_RUN_S / DAY_S)

    @model_validator(mode="after")
    def _is_a_span(self) -> Self:
        self.one_of("start", "at_s")
        if self.one_of("end", "duration_s") == "end" and not (self.start and self.end and self.start < self.end):
            raise ValueError("end needs a start that comes before it")
        length_s = (self.end - self.start).total_seconds() if self.start and self.end else self.duration_s or 0.0
        if self.every_days and length_s >= self.every_days * DAY_S:
            raise ValueError("the window lasts for all of every_days, and leaves no time for thrust: shorten it")
        return self


class GuidanceTable(Table):
    law: Annotated[Literal["optimal", "tangential"], Word] = "optimal"
    step_s: float = _setting("step_s")
    resolve_period_s: float = _setting("resolve_period_s")
    longitude_tolerance_deg: float | None = _setting("longitude_tolerance_deg")
    plane_tolerance_deg: float | None = _setting("plane_tolerance_deg")
    eccentricity_tolerance: float | None = _setting("eccentricity_tolerance")
    semi_major_axis_tolerance_km: float | None = _setting("semi_major_axis_tolerance_km")
    max_navigation_age_s: float = _setting("max_navigation_age_s")
    navigation_period_s: float | None = _setting("navigation_period_s")
    navigation_latency_s: float = _setting("navigation_latency_s")
    navigation_correlation_s: float = _setting("navigation_correlation_s")
    navigation_sigma_m: float | None = _setting("navigation_sigma_m")
    max_stall_s: float = _setting("max_stall_s")


class Environment(Table):
    forces: Annotated[Literal["two-body", "full"], Word] = "two-body"
    eclipse: bool = False
    eclipse_margin_s: float = _within(ECLIPSE_MARGIN_RANGE_S, 0.0)
    ut1_utc_s: float = Field(0.0, ge=-1, le=1)
    solar_activity: Annotated[Literal["low", "mean", "high"] | None, Word] = None
    f107_sfu: float | None = _within(F107_RANGE_SFU, None)
    ap: float | None = _within(AP_RANGE, None)
    zonal_degree: int = _within((GRAVITY_DEGREE, MAX_ZONAL_DEGREE), GRAVITY_DEGREE)

    @model_validator(mode="after")
    def _has_one_activity(self) -> Self:
        indices = self.given("f107_sfu", "ap")
        if self.solar_activity and indices:
            raise ValueError(f"solar_activity sets {indices[0]}: give only one of them")
        if indices == ["ap"]:
            raise ValueError("ap needs f107_sfu: add it, or give solar_activity instead")
        keys = sorted(self.model_fields_set & {"solar_activity", "f107_sfu", "zonal_degree"})
        if keys and self.forces != "full":
            raise ValueError(f'{keys[0]} is part of the real forces: set forces = "full", or remove it')
        return self

    @model_validator(mode="after")
    def _has_eclipses_for_its_margin(self) -> Self:
        if self.eclipse_margin_s and not self.eclipse:
            raise ValueError(
                "eclipse_margin_s widens the ban on thrust in the shadow: set eclipse = true, or remove it"
            )
        return self

    @property
    def activity(self) -> Activity | None:
        if self.solar_activity:
            return ACTIVITIES[self.solar_activity]
        return Activity(self.f107_sfu, Sky.ap if self.ap is None else self.ap) if self.f107_sfu else None


class ThrusterErrors(Table):
    """One thruster's own, on top of those that all have."""

    thrust_scale: float = Field(1.0, ge=0, le=10)
    isp_scale: float = Field(1.0, ge=0.01, le=10)
    pitch_deg: float = Field(0.0, ge=-90, le=90)
    yaw_deg: float = Field(0.0, ge=-90, le=90)


class Errors(Table):
    seed: int = Field(0, ge=0)
    thrust_scale: float = Field(1.0, gt=0, le=10)
    isp_scale: float = Field(1.0, ge=0.01, le=10)
    mass_scale: float = Field(1.0, ge=0.01, le=10)
    initial_position_m: Offset = Field([0.0, 0.0, 0.0])
    initial_velocity_m_s: Offset = Field([0.0, 0.0, 0.0])
    pointing_bias_deg: float = Field(0.0, ge=-180, le=180)
    position_sigma_m: float = Field(0.0, ge=0, le=1e6)
    velocity_sigma_m_s: float = Field(0.0, ge=0, le=100)
    along_track_sigma_m: float = Field(0.0, ge=0, le=1e5)
    correlation_s: Seconds | None = None
    position_bias_m: Offset = Field([0.0, 0.0, 0.0])
    velocity_bias_m_s: Offset = Field([0.0, 0.0, 0.0])
    gives_covariance: bool = False
    gives_predictions: bool = False
    dump_m_s: Annotated[list[Annotated[float, Field(ge=-10, le=10)]], Field(min_length=3, max_length=3)] = Field(
        [0.0, 0.0, 0.0]
    )
    dump_period_s: float = Field(DAY_S, ge=600, le=LONGEST_RUN_S)
    announces_dumps: bool = False
    thrust_drift_per_day: float = Field(0.0, ge=-0.1, le=0.1)
    pressure_scale: float = Field(1.0, ge=0, le=100)
    density_scale: float = Field(1.0, ge=0, le=100)
    array_scale: float = Field(1.0, ge=0, le=10)
    charge_sigma: float = Field(0.0, ge=0, le=0.1)
    gives_charge: bool = True
    resolve_delay_s: float = Field(0.0, ge=0, le=3600)
    gives_reports: bool = True
    fixed_rate: bool = False
    navigation_lead_s: float = Field(0.0, ge=0, le=60)
    thrusters: dict[str, ThrusterErrors] = Field({})


class Reference(Table):
    """A real satellite in the same orbit, which the phase is counted from."""

    ahead_deg: float = Field(0.0, ge=-360, le=360)
    period_s: float = Field(DAY_S, ge=60, le=7 * DAY_S)
    latency_s: float = Field(0.0, ge=0, le=DAY_S)
    along_track_sigma_m: float = Field(0.0, ge=0, le=1e5)


UsualFault = Literal[
    "thruster-outage", "navigation-dropout", "navigation-outlier", "navigation-nan", "navigation-frozen", "reboot"
]
SimulatedFault = Literal[UsualFault, "clock-stuck", "clock-jump", "array-loss", "storm"]
USUAL_SCALES = {"array-loss": 0.7, "storm": 2.0}  # of the array's power, and of the air's density
BenchFault = Literal["flame-out", "failed-ignition", "overcurrent", "link-loss", "controller-reset"]


class Dispersions(Table):
    thrust_scale_sigma: float = Field(0.0, ge=0, le=0.3)
    isp_scale_sigma: float = Field(0.0, ge=0, le=0.3)
    mass_scale_sigma: float = Field(0.0, ge=0, le=0.3)
    pointing_sigma_deg: float = Field(0.0, ge=0, le=30)
    each_thrust_sigma: float = Field(0.0, ge=0, le=0.3)
    each_pointing_sigma_deg: float = Field(0.0, ge=0, le=10)
    initial_position_sigma_m: float = Field(0.0, ge=0, le=1e5)
    initial_velocity_sigma_m_s: float = Field(0.0, ge=0, le=100)
    navigation_noise_log_sigma: float = Field(0.0, ge=0, le=3)
    dump_sigma_m_s: float = Field(0.0, ge=0, le=1)
    velocity_bias_sigma_m_s: float = Field(0.0, ge=0, le=10)
    thrust_drift_sigma_per_day: float = Field(0.0, ge=0, le=0.03)
    pressure_log_sigma: float = Field(0.0, ge=0, le=1)
    density_log_sigma: float = Field(0.0, ge=0, le=1)
    array_scale_sigma: float = Field(0.0, ge=0, le=0.3)
    faults_per_run: float = Field(0.0, ge=0, le=100)
    fault_duration_s: float = Field(3600.0, gt=0, le=30 * DAY_S)
    fault_kinds: list[Annotated[SimulatedFault, Word]] = Field(list(get_args(UsualFault)), min_length=1)


class SweepTable(Table):
    vary: list[str] = Field([])


class Link(Table):
    baud: int = Field(DEFAULT_BAUD, ge=1200, le=12_000_000)
    byte_error_rate: float = Field(0.0, ge=0, le=1)


class Controller(Table):
    """The emulator's settings; one left out is that of the thruster's family."""

    heating_s: Delay | None = None
    flow_s: Delay | None = None
    ignition_s: Delay | None = None
    ignition_timeout_s: Delay | None = None
    ramp_s: Delay | None = None
    retry_wait_s: Delay | None = None
    cooling_s: Delay | None = None
    tries: int | None = Field(None, ge=1, le=100)
    min_throttle: float | None = Field(None, gt=0, le=1)
    max_elevation_deg: float | None = Field(None, ge=0, le=90)


class Fault(Table):
    kind: Annotated[Literal[SimulatedFault, BenchFault], Word]
    at_s: Seconds
    duration_s: Seconds = 0.0
    offset_s: float = Field(DAY_S, ge=-LONGEST_RUN_S, le=LONGEST_RUN_S)
    scale: float | None = Field(None, ge=0, le=100)
    ap: float | None = _within(AP_RANGE, None)
    thruster: Name = None

    @model_validator(mode="after")
    def _lasts(self) -> Self:
        if self.kind in ("thruster-outage", "link-loss", *USUAL_SCALES) and self.duration_s == 0:
            raise ValueError(f"kind = {self.kind!r} needs a duration_s above 0")
        if self.kind != "clock-jump" and "offset_s" in self.model_fields_set:
            raise ValueError("offset_s goes only with a clock-jump: remove it")
        if self.kind not in USUAL_SCALES and self.scale is not None:
            raise ValueError("scale goes only with an array-loss or a storm: remove it")
        if self.ap is not None and (self.kind != "storm" or self.scale is not None):
            raise ValueError("ap goes only with a storm that has no scale: remove it")
        if self.thruster is not None and self.kind not in ("thruster-outage", *get_args(BenchFault)):
            raise ValueError(f"thruster does not go with a {self.kind}: remove it")
        return self

    def strikes(self, name: str) -> bool:
        """Whether it acts on the thruster of that name."""
        return self.thruster is None or self.thruster.casefold() == name.casefold()

    @property
    def end_s(self) -> float:
        return self.at_s + self.duration_s


class Scenario(Table):
    name: str = Field("", max_length=200)
    spacecraft: Spacecraft
    thruster: Thruster
    thrusters: list[NamedThruster] = Field(default_factory=list, max_length=MAX_THRUSTERS)
    power: PowerTable | None = None
    orbit: Orbit
    slot: SlotTable | None = None
    maneuver: Maneuver
    then: list[dict[str, Any]] = Field(default_factory=list, max_length=MAX_FOLLOWING)
    guidance: GuidanceTable = Field(default_factory=GuidanceTable.model_construct)
    environment: Environment = Field(default_factory=Environment.model_construct)
    errors: Errors = Field(default_factory=Errors.model_construct)
    reference: Reference | None = None
    dispersions: Dispersions = Field(default_factory=Dispersions.model_construct)
    sweep: SweepTable = Field(default_factory=SweepTable.model_construct)
    link: Link = Field(default_factory=Link.model_construct)
    controller: Controller = Field(default_factory=Controller.model_construct)
    no_thrust: list[Window] = Field(default_factory=list, max_length=MAX_WINDOWS)
    faults: list[Fault] = Field(default_factory=list, max_length=MAX_FAULTS)

    @model_validator(mode="after")
    def _has_one_set_of_thrusters(self) -> Self:
        if self.thrusters and self.thruster.directions:
            raise ValueError("thruster.directions is the short form of [[thrusters]]: keep one of the two")
        if self.thrusters:
            checked_thrusters([thruster.for_guidance() for thruster in self.thrusters])
        return self

    @model_validator(mode="after")
    def _has_forces_for_its_slot(self) -> Self:
        if self.maneuver.uses_slot(self.slot is not None) and self.environment.forces != "full":
            raise ValueError('a slot needs the Earth\'s oblateness: set environment.forces = "full"')
        if self.slot and self.reference:
            raise ValueError("[slot] and [reference] both say where to be: keep one")
        return self

    @model_validator(mode="after")
    def _has_what_its_faults_strike(self) -> Self:
        kinds = {fault.kind for fault in self.faults} | set(self.dispersions.fault_kinds)
        has_array_errors = self.errors.array_scale != 1.0 or self.dispersions.array_scale_sigma or "array-loss" in kinds
        if has_array_errors and not self.power:
            raise ValueError("an array-loss, array_scale or array_scale_sigma needs an array: add a [power] table")
        if "storm" in kinds and self.environment.forces != "full":
            raise ValueError('a storm thickens the air, which needs environment.forces = "full"')
        if any(fault.ap is not None for fault in self.faults) and not self.environment.activity:
            raise ValueError("a storm's ap needs the air of a solar activity: give environment.solar_activity")
        return self
