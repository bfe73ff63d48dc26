"""The plots of a transfer."""

from collections.abc import Iterator

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from guidance import TransferPlan
from guidance.constants import ASTRONOMICAL_UNIT_KM, GEO_RADIUS_KM
from sim.flight.means import is_low_and_round, running_elements
from sim.flight.result import Flight
from sim.kinds.transfer.judge import Classical, classical, equator_axes
from sim.orbits.elements import perifocal_axes
from sim.orbits.frames import Floats
from sim.outputs.drawing import BLUE, GREEN, ORANGE, add_legend, new_plot, new_time_plot, thinned
from sim.outputs.flight_plots import dates, finish, resolve_plots

MOST_DRAWN_REVOLUTIONS, ELLIPSES, MOST_DOTS = 12.0, 12, 5000
ROUND, FLAT_DEG = 5e-4, 0.01  # an orbit nearer a circle, or the equator, has no perigee or node worth a plot
# The title, the unit, and the least span of each element's plot.
_ELEMENTS = (
    ("Semi-major axis", "km", 1.0),
    ("Eccentricity", "", 1e-4),
    ("Inclination", "deg", 0.01),
    ("Ascending node", "deg", 0.1),
    ("Argument of perigee", "deg", 0.1),
)


def transfer_plots(flight: Flight, plan: TransferPlan) -> Iterator[tuple[str, Figure]]:
    rows = flight.trajectory[thinned(len(flight.trajectory))]
    equator = equator_axes(flight.mission, rows[-1, 0])
    elements = classical(flight.mission, rows[:, 1:], equator)
    yield from _orbit_plots(flight, plan, elements, equator)
    time_s, elements, kind = _as_the_target_counts(flight) or (rows[:, 0], elements, "")
    yield "Apsides", _apsides_plot(flight, plan, time_s, elements, kind)
    for (title, unit, least_span), name, values in zip(_ELEMENTS, Classical._fields, _plottable(elements), strict=True):
        figure, axes = new_time_plot(title + kind, unit)
        wanted, known = getattr(plan._elements, name), values[np.isfinite(values)]
        if plan._slot and name not in ("semi_major_axis_km", "inclination_deg"):
            wanted = None  # The slot's move.
        axes.plot(dates(flight, time_s), values, color=BLUE, linewidth=1.2, zorder=3)
        if wanted is not None:
            turns = round((known[-1] - wanted) / 360.0) if unit == "deg" and len(known) else 0
            axes.axhline(wanted + 360.0 * turns, color=GREEN, linewidth=0.8, label="target")
        if not len(known):
            axes.text(0.5, 0.6, "undefined on this orbit", ha="center", color="gray", transform=axes.transAxes)
            axes.set(yticks=[])
        elif np.ptp(axes.get_ylim()) < least_span:
            axes.set_ylim(known[0] - least_span, known[0] + least_span)
        finish(figure, flight)
        yield title, figure
    yield "Thrust angles", _thrust_plot(flight)
    figure, axes = new_time_plot("Mass", "kg")
    axes.plot(dates(flight, rows[:, 0]), rows[:, -1], color=BLUE, linewidth=1.6)
    finish(figure, flight)
    yield "Mass", figure
    yield from resolve_plots(flight)


def _apsides_plot(flight: Flight, plan: TransferPlan, time_s: Floats, elements: Classical, kind: str) -> Figure:
    is_earth = plan.central_body == "earth"
    names = ("apogee", "perigee") if is_earth else ("aphelion", "perihelion")
    unit_km, surface_km = (1.0, flight.mission.body.radius_km) if is_earth else (ASTRONOMICAL_UNIT_KM, 0.0)
    figure, axes = new_time_plot(f"{names[0].capitalize()} and {names[1]}{kind}", "altitude, km" if is_earth else "au")
    a_km, e, *_ = _plottable(elements)
    for name, sign, colour in zip(names, (1.0, -1.0), (BLUE, ORANGE), strict=True):
        heights = (a_km * (1.0 + sign * e) - surface_km) / unit_km
        axes.plot(dates(flight, time_s), heights, color=colour, linewidth=1.2, label=name)
    if flight.summary.get("ring_passes"):
        axes.axhline(GEO_RADIUS_KM - surface_km, color=GREEN, linewidth=0.8, label="geostationary belt")
    finish(figure, flight)
    return figure


def _as_the_target_counts(flight: Flight) -> tuple[Floats, Classical, str] | None:
    """In low orbit the swings within a revolution would hide the change, so the plots are of the means."""
    world, rows = flight.world, flight.trajectory
    if not (world.has_forces and all(is_low_and_round(world, row[1:]) for row in (rows[0], rows[-1]))):
        return None
    time_s, means = running_elements(world, rows)
    if len(time_s) < 2:
        return None
    node_deg, perigee_deg = np.degrees([means.node_rad, np.arctan2(means.e_y, means.e_x)])
    angles_deg = (np.degrees(means.inclination_rad), node_deg % 360.0, (perigee_deg - node_deg) % 360.0)
    shown = thinned(len(time_s))
    elements = Classical._make(each[shown] for each in (means.semi_major_axis_km, means.eccentricity, *angles_deg))
    return time_s[shown], elements, ", mean"


def _plottable(elements: Classical) -> Classical:
    """Angles run on through 360 deg. On the equator, the perigee is counted from the x axis."""
    a_km, e, inclination_deg, node_deg, argument_deg = elements
    is_flat = inclination_deg < FLAT_DEG
    angles = np.where(is_flat, np.nan, node_deg), np.where(e < ROUND, np.nan, argument_deg + is_flat * node_deg)
    for angle in angles:
        angle[np.isfinite(angle)] = np.unwrap((angle[np.isfinite(angle)] + 0.5) % 360.0 - 0.5, period=360.0)
    return Classical(np.where(e < 0.98, a_km, np.nan), e, inclination_deg, *angles)


def _orbit_plots(
    flight: Flight, plan: TransferPlan, elements: Classical, equator: Floats
) -> Iterator[tuple[str, Figure]]:
    """The path itself, or of a long spiral the orbits along the way. Seen from the north, and along the node."""
    unit_km, unit = (ASTRONOMICAL_UNIT_KM, "au") if plan.central_body == "sun" else (1000.0, "1000 km")
    ellipses = [_ellipse(elements, round(row)) for row in np.linspace(0, len(elements.eccentricity) - 1, ELLIPSES)]
    path = flight.trajectory[thinned(len(flight.trajectory)), 1:4] @ equator.T
    node = np.radians(elements.raan_deg[np.nanargmax(elements.inclination_deg)])
    views = (
        ("Orbit, from the north", "x", "y", np.eye(3)[:2]),
        (
            "Orbit, along the line of nodes",
            "across",
            "north",
            np.array([[-np.sin(node), np.cos(node), 0.0], [0, 0, 1]]),
        ),
    )
    for title, across, up, view in views[: 1 + bool(np.nanmax(elements.inclination_deg) > FLAT_DEG)]:
        figure, axes = new_plot(title, f"{across}, {unit}", f"{up}, {unit}", (5.6, 4.6))
        to_page = view.T / unit_km
        if plan.revolutions <= MOST_DRAWN_REVOLUTIONS:
            axes.plot(*(path @ to_page).T, color=BLUE, linewidth=1.2, label="flown", zorder=3)
        else:
            for number, ellipse in enumerate(ellipses[1:-1]):
                colour, label = (
                    colormaps["Blues"](0.35 + 0.6 * number / ELLIPSES),
                    "on the way" * (number == ELLIPSES // 2),
                )
                axes.plot(*(ellipse @ to_page).T, color=colour, linewidth=0.8, label=label)
        axes.plot(*(ellipses[0] @ to_page).T, color=ORANGE, linewidth=1.2, label="first")
        axes.plot(*(ellipses[-1] @ to_page).T, color=GREEN, linewidth=1.2, label="last")
        axes.add_patch(Circle((0.0, 0.0), flight.mission.body.radius_km / unit_km, color="#9ca3af", alpha=0.6))
        axes.plot(0.0, 0.0, ".", color="#9ca3af")
        axes.set_aspect("equal", adjustable="datalim")
        add_legend(figure)
        yield title, figure


def _ellipse(elements: Classical, row: int) -> Floats:
    a_km, e, *angles_deg = (float(values[row]) for values in elements)
    anomaly = np.linspace(0.0, 2.0 * np.pi, 241 if e < 1.0 else 0)
    in_plane = np.column_stack([np.cos(anomaly) - e, np.sqrt(max(1.0 - e * e, 0.0)) * np.sin(anomaly), 0.0 * anomaly])
    return np.asarray(a_km * in_plane @ perifocal_axes(*angles_deg))


def _thrust_plot(flight: Flight) -> Figure:
    """Rows are taken at irregular steps, which cannot beat against the orbit."""
    firing = flight.thrust[flight.thrust[:, 2] > 0.0]
    time_s, _, _, radial, transverse, normal = firing[np.random.default_rng(0).permutation(len(firing))[:MOST_DOTS]].T
    pitch_deg = (np.degrees(np.arctan2(radial, transverse)) + 90.0) % 360.0 - 90.0
    yaw_deg = np.degrees(np.arctan2(normal, np.hypot(radial, transverse)))
    figure, axes = new_time_plot("Thrust angles", "deg")
    for angle_deg, colour, label in (
        (yaw_deg, ORANGE, "yaw, out of the plane"),
        (pitch_deg, BLUE, "pitch, from ahead"),
    ):
        axes.plot(dates(flight, time_s), angle_deg, ".", color=colour, markersize=1.5, label=label, rasterized=True)
    finish(figure, flight, marker_scale=5.0)
    return figure
