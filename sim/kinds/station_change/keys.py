"""The keys of a station change. docs/scenario.md is their reference."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from guidance.planning.station_change import CLEARANCE_RANGE_KM
from guidance.sky import MAX_FINAL_DRIFT_DEG_DAY, MAX_FINAL_ECCENTRICITY
from sim.scenario.schema import Maneuver, Scenario
from sim.scenario.table import Angle, Word


class StationChange(Maneuver):
    type: Annotated[Literal["station-change"], Word] = "station-change"
    delta_deg: Angle | None = None
    target_longitude_deg: Angle | None = None
    duration_days: float | None = Field(None, gt=0)
    max_drift_deg_day: float | None = Field(None, ge=1e-6, le=1e6)
    max_altitude_offset_km: float | None = Field(None, ge=1e-6, le=1e6)
    clearance_km: float | None = Field(None, ge=CLEARANCE_RANGE_KM[0], le=CLEARANCE_RANGE_KM[1])
    eccentricity: float | None = Field(None, ge=0)
    perigee_deg: Angle | None = None
    inclination_deg: float | None = Field(None, ge=0, le=180)
    drift_deg_day: float = Field(0.0, ge=-MAX_FINAL_DRIFT_DEG_DAY, le=MAX_FINAL_DRIFT_DEG_DAY)

    @model_validator(mode="after")
    def _has_one_target(self) -> Self:
        self.one_of("delta_deg", "target_longitude_deg")
        if (self.eccentricity or 0.0) > MAX_FINAL_ECCENTRICITY:
            raise ValueError(
                f"eccentricity must be at most {MAX_FINAL_ECCENTRICITY} in a station change: use a transfer"
            )
        if self.perigee_deg is not None and not self.eccentricity:
            raise ValueError("perigee_deg means nothing on a circle: give an eccentricity, or remove it")
        return self


class StationScenario(Scenario):
    maneuver: StationChange

    @model_validator(mode="after")
    def _is_about_the_earth(self) -> Self:
        if self.orbit.central_body != "earth":
            raise ValueError("a station change is about the Earth: remove orbit.central_body, or change maneuver.type")
        if self.reference and (self.environment.forces != "full" or self.maneuver.delta_deg is None):
            raise ValueError(
                '[reference] needs environment.forces = "full", and maneuver.delta_deg for the phase from it'
            )
        return self
