"""The plots of a station change."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple, cast

import numpy as np
from matplotlib.figure import Figure

from guidance import Plan
from guidance.constants import DAY_S, EARTH_MU_KM3_S2, GEO_RADIUS_KM
from sim.flight.result import Flight
from sim.kinds.station_change.mission import StationMission
from sim.orbits.elements import elements_of
from sim.orbits.frames import Floats
from sim.outputs.drawing import BLUE, GREEN, ORANGE, RED, new_time_plot, thinned
from sim.outputs.flight_plots import dates, finish, resolve_plots
from sim.outputs.timeline import timeline


class History(NamedTuple):
    time_s: Floats
    longitude_deg: Floats
    drift_deg_day: Floats
    semi_major_axis_error_km: Floats
    eccentricity: Floats
    mass_kg: Floats


_HISTORIES = (
    ("Longitude", "mean longitude, deg", "longitude_deg"),
    ("Drift", "deg/day east", "drift_deg_day"),
    ("Semi-major axis", "km above the station's", "semi_major_axis_error_km"),
    ("Eccentricity", "", "eccentricity"),
)


def station_plots(flight: Flight, comparison: Flight | None) -> Iterator[tuple[str, Figure]]:
    runs: list[tuple[Flight, dict[str, Any]]] = [(flight, {"color": BLUE, "linewidth": 1.6, "zorder": 3})]
    if comparison:
        runs.append((comparison, {"color": ORANGE, "linewidth": 1.2, "linestyle": "--"}))
    histories = [_unwrapped(run, cast(Plan, run.plan)) for run, _ in runs]

    def history_plot(title: str, y_label: str, field: str) -> tuple[str, Figure]:
        figure, axes = new_time_plot(title, y_label)
        for (run, style), history in zip(runs, histories, strict=True):
            axes.plot(dates(flight, history.time_s), getattr(history, field), label=run.summary["law"], **style)
        if field == "longitude_deg":
            axes.axhline(flight.summary["target_longitude_deg"], color=GREEN, linewidth=0.8, label="target")
        finish(figure, flight)
        return title, figure

    planned_s = [(burn.start_s, burn.start_s + burn.duration_s) for burn in cast(Plan, flight.plan).burns]
    yield "Burns", timeline(flight, planned_s)
    yield from (history_plot(*plot) for plot in _HISTORIES)
    if flight.summary.get("least_clearance_km") is not None:
        yield "Height above the belt", _height_plot(flight)
    figure, axes = new_time_plot("Thrust angle", "deg from ahead, towards up")
    for run, style in runs:
        time_s, angle_deg = _thrust_angle(run)
        axes.plot(dates(flight, time_s), angle_deg, label=run.summary["law"], **style)
    axes.set_yticks(range(-90, 271, 90))
    finish(figure, flight)
    yield "Thrust angle", figure
    yield history_plot("Mass", "kg", "mass_kg")
    yield from resolve_plots(flight)


def _height_plot(flight: Flight) -> Figure:
    rows, plan = flight.trajectory[thinned(len(flight.trajectory))], cast(Plan, flight.plan)
    figure, axes = new_time_plot("Height above the belt", "km")
    heights_km = np.linalg.norm(rows[:, 1:4], axis=1) - GEO_RADIUS_KM
    axes.plot(dates(flight, rows[:, 0]), heights_km, color=BLUE, linewidth=1.0)
    if plan.clearance_km:
        axes.axhline(math.copysign(plan.clearance_km, -plan.delta_deg), color=RED, linewidth=1.0, label="clearance")
    finish(figure, flight)
    return figure


def _unwrapped(flight: Flight, plan: Plan) -> History:
    """A longitude that runs on through 180 deg, on the turn of the target."""
    history = _history(flight, plan)
    longitude_deg = history.longitude_deg.copy()
    is_known = np.isfinite(longitude_deg)
    longitude_deg[is_known] = np.unwrap(longitude_deg[is_known], period=360.0)
    turns = round((flight.summary["target_longitude_deg"] - plan.delta_deg - longitude_deg[0]) / 360.0)
    return history._replace(longitude_deg=longitude_deg + 360.0 * turns)


def _thrust_angle(flight: Flight) -> tuple[Floats, Floats]:
    """From -90 to 270 deg, so that neither ahead nor astern lies on the edge. Gaps mark wraps and coasts."""
    time_s, _, thrust_n, radial, transverse, _ = flight.thrust.T
    angle_deg = np.where(thrust_n > 0.0, (np.degrees(np.arctan2(radial, transverse)) + 90.0) % 360.0 - 90.0, np.nan)
    wraps = np.flatnonzero(abs(np.diff(angle_deg)) > 270.0) + 1
    return np.insert(time_s, wraps, time_s[wraps]), np.insert(angle_deg, wraps, np.nan)


def _history(flight: Flight, plan: Plan) -> History:
    """Osculating elements."""
    belt, states = plan.belt, flight.trajectory[thinned(len(flight.trajectory))]
    time_s, r_km, v_km_s, mass_kg = states[:, 0], states[:, 1:4], states[:, 4:7], states[:, 7]
    elements = elements_of(r_km, v_km_s, np.array(belt.axes))
    longitude_deg = np.degrees(elements.mean_longitude_rad - belt.rate_rad_s * time_s)
    if plan.twin and flight.world.has_forces:
        twin = cast(StationMission, flight.mission).twin_states(flight.world, time_s)
        twin_longitude = elements_of(twin[:, :3], twin[:, 3:6], np.array(belt.axes)).mean_longitude_rad
        longitude_deg = np.degrees(elements.mean_longitude_rad - twin_longitude)
    drift_rad_s = np.sqrt(EARTH_MU_KM3_S2 / abs(elements.semi_major_axis_km) ** 3) - belt.rate_rad_s
    return History(
        time_s,
        (longitude_deg + 180.0) % 360.0 - 180.0,
        np.degrees(drift_rad_s) * DAY_S,
        elements.semi_major_axis_km - belt.radius_km,
        elements.eccentricity,
        mass_kg,
    )
