"""`[collocation]`: give each satellite of a fleet its offsets, so that all can share one geostationary box."""

import cmath
import math
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from erfa import ufunc as erfa
from pydantic import ConfigDict, Field

from guidance import Belt, Offsets
from guidance.constants import GEO_RADIUS_KM
from guidance.planning.station_keeping.collocation import collocated_offsets, corners_for
from guidance.planning.sunlight import eccentricity_under_sunlight
from sim.errors import InputError, excerpt
from sim.orbits.elements import elements_of, perifocal_axes, state_of
from sim.orbits.epoch import Epoch
from sim.orbits.frames import Floats, earth_fixed_axes
from sim.orbits.reading import choose, read_satellites
from sim.scenario.loading import Source, validate_as
from sim.scenario.orbit_tables import Orbit
from sim.scenario.schema import Spacecraft
from sim.scenario.start import DEFAULT_EPOCH
from sim.scenario.table import Angle, Table

MOST_SATELLITES = 16
Tables = dict[str, Any]


class Collocation(Table):
    separation_km: float = Field(ge=0.1, le=100)


class _OfTheFleet(Table):
    model_config = ConfigDict(extra="ignore")

    collocation: Collocation


class _Box(Table):
    model_config = ConfigDict(extra="ignore")

    longitude_box_deg: float = Field(gt=0)
    latitude_box_deg: float = Field(gt=0)
    target_longitude_deg: Angle | None = None


class _Member(Table):
    """What the offsets depend on. The rest of its scenario is checked later."""

    model_config = ConfigDict(extra="ignore")

    spacecraft: Spacecraft
    orbit: Orbit
    maneuver: _Box
    thruster: dict[str, Any] = Field(default_factory=dict)
    thrusters: list[Any] = Field(default_factory=list)

    @property
    def station_deg(self) -> float | None:
        target_deg = self.maneuver.target_longitude_deg
        return self.orbit.longitude_deg if target_deg is None else target_deg


class Share(NamedTuple):
    """What collocation adds to one satellite's tables."""

    maneuver: Tables
    orbit: Tables | None
    """In the place of a start at a longitude."""


def separation_km_in(source: Source) -> float | None:
    if "collocation" not in source.tables:
        return None
    return validate_as(_OfTheFleet, source.tables, source.path).collocation.separation_km


def shares_of(satellites: list[Source], separation_km: float) -> list[Share]:
    path = satellites[0].path
    if len(satellites) > MOST_SATELLITES:
        raise InputError(f"{path}: [collocation] takes up to {MOST_SATELLITES} satellites. Split the fleet")
    members = [_member(each) for each in satellites]
    if len(stations_deg := {each.station_deg for each in members}) > 1 or None in stations_deg:
        raise InputError(f"{path}: [collocation] is for one box: give all the same maneuver.target_longitude_deg")
    are_steered = not any(each.thrusters or "directions" in each.thruster for each in members)
    corners = corners_for(
        [_present_vector(each.orbit, path) for each in members], separation_km, are_steered=are_steered
    )
    least_m2_kg = min(
        each.spacecraft.exposed_area_m2 * each.spacecraft.reflectivity / each.spacecraft.mass_kg for each in members
    )
    box_deg = min(each.maneuver.longitude_box_deg for each in members)
    all_offsets = collocated_offsets(corners, box_deg, eccentricity_under_sunlight(least_m2_kg, Belt()))
    return [_share(member, offsets) for member, offsets in zip(members, all_offsets, strict=True)]


def _member(satellite: Source) -> _Member:
    label = f"{satellite.path}: satellite {excerpt(satellite.tables['name'])}: "
    try:
        member = validate_as(_Member, satellite.tables, satellite.path)
    except InputError as error:
        raise InputError(str(error).replace(f"{satellite.path}: ", f"{label}for [collocation], ")) from None
    if given := sorted(satellite.tables["maneuver"].keys() & _keys_of(Offsets()).keys()):
        raise InputError(f"{label}[collocation] chooses {given[0]}: remove one of the two")
    return member


def _present_vector(orbit: Orbit, path: Path) -> complex:
    """Its eccentricity vector at the start. It changes so slowly that the file's own epoch will do."""
    if orbit.file is None:
        return cmath.rect(
            orbit.eccentricity or 0.0, math.radians((orbit.raan_deg or 0.0) + (orbit.argument_of_perigee_deg or 0.0))
        )
    state = choose(path.parent / orbit.file, read_satellites(path.parent / orbit.file), orbit.object, 0.0)
    elements = elements_of(state.r_km, state.v_km_s, np.eye(3))
    return complex(elements.e_x[0], elements.e_y[0])


def _keys_of(offsets: Offsets) -> Tables:
    return {
        "eccentricity_offset": list(offsets.eccentricity),
        "inclination_offset_deg": list(offsets.inclination_deg),
        "eccentricity_circle": offsets.eccentricity_circle,
    }


def _share(member: _Member, offsets: Offsets) -> Share:
    """Satellites that are only given a longitude would all start at one point, so each starts on its offsets."""
    maneuver, orbit = _keys_of(offsets) | {"target_longitude_deg": member.station_deg}, member.orbit
    if orbit.longitude_deg is None:
        return Share(maneuver, None)
    epoch = orbit.epoch or DEFAULT_EPOCH
    r_km, v_km_s = _state_on(offsets, orbit.longitude_deg, Epoch.from_datetime(epoch))
    return Share(maneuver, _elements_table(r_km, v_km_s) | {"epoch": epoch})


def _state_on(offsets: Offsets, longitude_deg: float, epoch: Epoch) -> tuple[Floats, Floats]:
    of_date, (e_x, e_y), (i_x, i_y) = erfa.pnm06a(*epoch.tt()), offsets.eccentricity, offsets.inclination_deg
    x, y, _ = of_date @ earth_fixed_axes(epoch)[0]
    eccentricity, perigee, node = math.hypot(e_x, e_y), math.atan2(e_y, e_x), math.atan2(i_y, i_x)
    mean_anomaly = math.atan2(y, x) + math.radians(longitude_deg) - perigee
    true_anomaly_deg = math.degrees(mean_anomaly + 2.0 * eccentricity * math.sin(mean_anomaly))
    axes = perifocal_axes(math.hypot(i_x, i_y), math.degrees(node), math.degrees(perigee - node))
    return state_of(GEO_RADIUS_KM, eccentricity, true_anomaly_deg, axes @ of_date)


def _elements_table(r_km: Floats, v_km_s: Floats) -> Tables:
    a_km, e_x, e_y, mean_longitude, inclination, node = (
        float(each[0]) for each in elements_of(r_km, v_km_s, np.eye(3))
    )
    eccentricity, perigee = math.hypot(e_x, e_y), math.atan2(e_y, e_x)
    true_anomaly = mean_longitude - perigee + 2.0 * eccentricity * math.sin(mean_longitude - perigee)
    angles = {"raan_deg": node, "argument_of_perigee_deg": perigee - node, "true_anomaly_deg": true_anomaly}
    return {
        "semi_major_axis_km": a_km,
        "eccentricity": eccentricity,
        "inclination_deg": math.degrees(inclination),
        **{key: math.degrees(angle) % 360.0 for key, angle in angles.items()},
    }
