"""The keys of station keeping. docs/scenario.md is their reference."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from guidance.planning.station_keeping import LONGEST_DAYS
from guidance.plans.station_keeping import BOX_RANGES
from sim.scenario.schema import Maneuver, Scenario
from sim.scenario.table import Angle, Word


def _side(name: str) -> Any:
    low, high = BOX_RANGES[name]
    return Field(None, ge=low, le=high)


class StationKeeping(Maneuver):
    type: Annotated[Literal["station-keeping"], Word]
    duration_days: float = Field(ge=1e-3, le=LONGEST_DAYS)
    target_longitude_deg: Angle | None = None
    longitude_box_deg: float | None = _side("longitude_deg")
    latitude_box_deg: float | None = _side("latitude_deg")
    altitude_band_km: float | None = _side("altitude_km")
    phase_box_deg: float | None = _side("phase_deg")

    @model_validator(mode="after")
    def _has_one_box(self) -> Self:
        geostationary = self.given("longitude_box_deg", "latitude_box_deg", "target_longitude_deg")
        low = self.given("altitude_band_km", "phase_box_deg")
        if geostationary and low:
            raise ValueError(f"{geostationary[0]} is for GEO and {low[0]} for low orbit: keep one")
        if not (self.longitude_box_deg or low):
            raise ValueError("give longitude_box_deg at GEO, or altitude_band_km or phase_box_deg in low orbit")
        return self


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
