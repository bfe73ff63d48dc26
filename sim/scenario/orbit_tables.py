"""Where a manoeuvre starts, and where it goes."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from guidance.bodies import BODIES, BodyName
from guidance.constants import EARTH_RADIUS_KM
from guidance.plans.transfer import MAX_ECCENTRICITY, Method
from guidance.sky import MAX_FINAL_DRIFT_DEG_DAY, MAX_FINAL_ECCENTRICITY
from sim.scenario.table import Angle, Table, Utc, Word

Radius = Annotated[float, Field(ge=1, le=1e11)]
Altitude = Annotated[float, Field(ge=-EARTH_RADIUS_KM + 1, le=1e11)]
_ANGLES = ("inclination_deg", "raan_deg", "argument_of_perigee_deg", "true_anomaly_deg")


class Sized(Table):
    radius_km: Radius | None = None
    altitude_km: Altitude | None = None
    semi_major_axis_km: Radius | None = None

    def axis_km(self, central_body: BodyName) -> float | None:
        if self.altitude_km is not None:
            return BODIES[central_body].radius_km + self.altitude_km
        return self.radius_km or self.semi_major_axis_km


class Orbit(Sized):
    longitude_deg: Angle | None = None
    file: str | None = Field(None, min_length=1)
    object: Annotated[str | None, BeforeValidator(lambda v: str(v) if type(v) is int else v)] = None
    eccentricity: float | None = Field(None, ge=0, lt=1)
    inclination_deg: float | None = Field(None, ge=0, le=180)
    raan_deg: Angle | None = None
    argument_of_perigee_deg: Angle | None = None
    true_anomaly_deg: Angle | None = None
    epoch: Utc | None = None
    central_body: Annotated[BodyName, Word] = "earth"

    @model_validator(mode="after")
    def _is_given_one_way(self) -> Self:
        goes_with = {
            "longitude_deg": ("epoch",),
            "file": ("object",),
            "radius_km": ("epoch", *_ANGLES),
            "altitude_km": ("epoch", *_ANGLES),
            "semi_major_axis_km": ("epoch", "eccentricity", *_ANGLES),
        }
        way = self.one_of(*goes_with)
        for key in self.given("object", "epoch", "eccentricity", *_ANGLES):
            if key not in goes_with[way] and not (key == "eccentricity" and self.eccentricity == 0 and way != "file"):
                ways = " or ".join(other for other, keys in goes_with.items() if key in keys)
                raise ValueError(f"{key} does not go with {way}: remove it, or give the orbit by {ways}")
        if self.central_body != "earth" and way in ("longitude_deg", "file"):
            raise ValueError(f"{way} is for orbits about the Earth: give radius_km or semi_major_axis_km")
        body = BODIES[self.central_body]
        if (a_km := self.axis_km(self.central_body)) and not body.radius_km + 100 <= a_km <= body.farthest_km:
            low_km, high_km = (
                km - body.radius_km * (way == "altitude_km") for km in (body.radius_km + 100, body.farthest_km)
            )
            raise ValueError(
                f"{way} must be from {low_km:.7g} to {high_km:.7g} about {body.title}, not {getattr(self, way):g}"
            )
        return self


_SIZES = ("radius_km", "altitude_km", "semi_major_axis_km")
_TARGETS = (*_SIZES, "eccentricity", "inclination_deg", "raan_deg", "argument_of_perigee_deg")


class Maneuver(Sized):
    type: Annotated[Literal["station-change", "transfer"], Word] = "station-change"
    delta_deg: Angle | None = None
    target_longitude_deg: Angle | None = None
    duration_days: float | None = Field(None, gt=0)
    max_drift_deg_day: float | None = Field(None, ge=1e-6, le=1e6)
    max_altitude_offset_km: float | None = Field(None, ge=1e-6, le=1e6)
    eccentricity: float | None = Field(None, ge=0, le=MAX_ECCENTRICITY)
    perigee_deg: Angle | None = None
    drift_deg_day: float = Field(0.0, ge=-MAX_FINAL_DRIFT_DEG_DAY, le=MAX_FINAL_DRIFT_DEG_DAY)
    inclination_deg: float | None = Field(None, ge=0, le=180)
    raan_deg: Angle | None = None
    argument_of_perigee_deg: Angle | None = None
    method: Annotated[Method | None, Word] = None
    plane_change: Annotated[Literal["full", "fixed-radius"] | None, Word] = None
    min_altitude_km: float | None = Field(None, ge=0, le=1e11)

    @model_validator(mode="after")
    def _has_one_target(self) -> Self:
        of_both, of_transfers = {"type", "eccentricity", "min_altitude_km"}, {*_TARGETS, "method", "plane_change"}
        given = self.model_fields_set - of_both
        if strangers := sorted(given - of_transfers if self.type == "transfer" else given & of_transfers):
            raise ValueError(f"{strangers[0]} does not go with type = {self.type!r}: remove it, or change the type")
        if self.type == "transfer":
            if not self.given(*_TARGETS):
                raise ValueError(f"give at least one of {', '.join(_TARGETS)}")
            if self.given(*_SIZES) and (size := self.one_of(*_SIZES)) != "semi_major_axis_km" and self.eccentricity:
                raise ValueError(f"{size} means a circle: with an eccentricity, give semi_major_axis_km")
            return self
        self.one_of("delta_deg", "target_longitude_deg")
        if (self.eccentricity or 0.0) > MAX_FINAL_ECCENTRICITY:
            raise ValueError(
                f"eccentricity must be at most {MAX_FINAL_ECCENTRICITY} in a station change: use a transfer"
            )
        if self.perigee_deg is not None and not self.eccentricity:
            raise ValueError("perigee_deg means nothing on a circle: give an eccentricity, or remove it")
        return self
