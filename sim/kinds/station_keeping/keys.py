"""The keys of station keeping. docs/scenario.md is their reference."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from guidance.planning.station_keeping import LONGEST_DAYS
from guidance.plans.station_keeping import BOX_RANGES, MOST_ECCENTRICITY_OFFSET, Offsets
from sim.scenario.schema import Maneuver, Scenario
from sim.scenario.table import Angle, Word

OFFSET_KEYS = ("eccentricity_offset", "inclination_offset_deg", "eccentricity_circle")
Pair = Annotated[list[float], Field(min_length=2, max_length=2)]


def _side(name: str) -> Any:
    low, high = BOX_RANGES[name]
    return Field(None, ge=low, le=high)


class StationKeeping(Maneuver):
    type: Annotated[Literal["station-keeping"], Word]
    duration_days: float = Field(ge=1e-3, le=LONGEST_DAYS)
    target_longitude_deg: Angle | None = None
    longitude_box_deg: float | None = _side("longitude_deg")
    latitude_box_deg: float | None = _side("latitude_deg")
    eccentricity_offset: Pair | None = None
    inclination_offset_deg: Pair | None = None
    eccentricity_circle: float | None = Field(None, ge=0, le=MOST_ECCENTRICITY_OFFSET)
    altitude_band_km: float | None = _side("altitude_km")
    phase_box_deg: float | None = _side("phase_deg")
    ground_track_box_km: float | None = _side("ground_track_km")
    ltan_box_hours: float | None = _side("ltan_hours")
    frozen: bool = False
    slot: bool | None = None
    delta_deg: Angle | None = None

    @model_validator(mode="after")
    def _has_one_box(self) -> Self:
        geostationary = self.given("longitude_box_deg", "latitude_box_deg", "target_longitude_deg", *OFFSET_KEYS)
        low = self.given("altitude_band_km", "phase_box_deg", "ground_track_box_km")
        extras = [
            *self.given("ltan_box_hours", "delta_deg"),
            *(key for key in ("frozen", "slot") if getattr(self, key)),
        ]
        if geostationary and (low or extras):
            raise ValueError(f"{geostationary[0]} is for GEO and {(low or extras)[0]} for low orbit: keep one")
        if self.ltan_box_hours and not low:
            raise ValueError("ltan_box_hours goes with altitude_band_km, phase_box_deg or ground_track_box_km: add one")
        if not (self.longitude_box_deg or low):
            raise ValueError(
                "give longitude_box_deg at GEO, or altitude_band_km, phase_box_deg or ground_track_box_km in low orbit"
            )
        if self.phase_box_deg and self.ground_track_box_km:
            raise ValueError("ground_track_box_km is held through the phase: remove it, or phase_box_deg")
        if any(self.offsets.inclination_deg) and not self.latitude_box_deg:
            raise ValueError("inclination_offset_deg is held only with a latitude_box_deg: add one")
        return self

    @property
    def offsets(self) -> Offsets:
        e_x, e_y = self.eccentricity_offset or (0.0, 0.0)
        i_x, i_y = self.inclination_offset_deg or (0.0, 0.0)
        return Offsets(
            eccentricity=(e_x, e_y), inclination_deg=(i_x, i_y), eccentricity_circle=self.eccentricity_circle
        )

    def uses_slot(self, has_table: bool) -> bool:
        return has_table and not self.longitude_box_deg if self.slot is None else self.slot


class KeepingScenario(Scenario):
    maneuver: StationKeeping

    @model_validator(mode="after")
    def _is_closed_loop_about_the_earth(self) -> Self:
        if self.orbit.central_body != "earth":
            raise ValueError("station keeping is about the Earth: remove orbit.central_body, or change maneuver.type")
        if self.guidance.law != "optimal" or not self.guidance.resolve_period_s:
            raise ValueError(
                "station keeping cannot be flown open loop: remove guidance.law and guidance.resolve_period_s"
            )
        return self

    @model_validator(mode="after")
    def _suits_its_reference(self) -> Self:
        if self.reference and (self.maneuver.longitude_box_deg or self.environment.forces != "full"):
            raise ValueError('[reference] needs a box in low orbit, and environment.forces = "full"')
        if self.maneuver.delta_deg is not None and not self.reference:
            raise ValueError("maneuver.delta_deg is the phase to hold from a real satellite: add [reference]")
        return self
