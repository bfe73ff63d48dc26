"""`restation week`."""

import math
from pathlib import Path
from typing import Any, cast

import numpy as np

from guidance import KeepingPlan
from guidance.constants import DAY_S
from sim.cli.planning import prediction
from sim.cli.warm_up import announce_compiling
from sim.errors import InputError
from sim.flight.result import Flight
from sim.kinds.station_keeping.mission import KeepingMission
from sim.kinds.station_keeping.wording import move
from sim.kinds.table import closed_loop_in, mission_from
from sim.orbits.burn import JOINED_S, firings_in
from sim.orbits.burn_table import read_burn_table
from sim.orbits.epoch import Epoch
from sim.outputs.burn_list import with_burns
from sim.outputs.folder import OutputFolder
from sim.outputs.origin import caution_lines
from sim.outputs.products import PRODUCTS, write_products
from sim.outputs.terminal import Result, table
from sim.routine.history import History, history_of, ratings_of
from sim.routine.record import WEEK_FILE, Week, read_week, week_text
from sim.routine.table import Span, as_commanded, burns_of, calibrated_mission, plans_for, span_after
from sim.scenario.loading import Source
from sim.text import printable

PLANNED_DAYS = 366.0  # Each table is the beginning of a plan for a year, so it leaves nothing dear to later ones.


def run_week(
    source: Source,
    orbit: Path,
    last_folder: Path | None,
    burns: Path | None,
    start: Epoch | None,
    days: float,
    out: Path,
) -> Result:
    if last_folder and (out / WEEK_FILE).resolve() in (last_folder.resolve(), last_folder.resolve() / WEEK_FILE):
        raise InputError(f"{out}: holds last time's results, which this would replace. Give another --out")
    last = read_week(last_folder) if last_folder else None
    mission = _mission_at(source, orbit, last)
    given = read_burn_table(burns) if burns else list(mission.start._origin.burns) or None
    announce_compiling()
    with OutputFolder(out, (*PRODUCTS, WEEK_FILE)).staging() as stage:
        history = history_of(mission, last, given)
        if start:
            history = _until(history, start, are_stated=given is not None)
        span = span_after(history, start or (last.end if last else mission.start._epoch), days, mission.settings)
        planned = calibrated_mission(mission, history, span)
        yearly, plan = plans_for(planned, span)
        flight = as_commanded(prediction(planned, plan, span.end - span.start), history.calibration)
        write_products(stage, flight)
        commanded, ratings = [*history.pending, *burns_of(flight, history.calibration)], ratings_of(mission.devices)
        week = Week(*span, mission.target_longitude_deg(), history.solution, commanded, ratings, history.calibration)
        (stage / WEEK_FILE).write_text(week_text(week), encoding="utf-8")
    result = _result(history, span, yearly, flight)
    return result._replace(
        text=f"{result.text}\n\nThe table and its ephemerides are in {out}. Give that as --last next."
    )


def _mission_at(source: Source, orbit: Path, last: Week | None) -> KeepingMission:
    """The scenario's station keeping, from the orbit file's own epoch."""
    tables, path = source
    maneuver, own_orbit = tables.get("maneuver"), tables.get("orbit")
    if closed_loop_in(source).mission is not KeepingMission or "longitude_box_deg" not in cast(
        dict[str, Any], maneuver
    ):
        raise InputError(f'{path}: the weekly routine needs maneuver.type = "station-keeping", and longitude_box_deg')
    own_orbit = own_orbit if isinstance(own_orbit, dict) else {}
    target_deg = own_orbit.get("longitude_deg", last.target_longitude_deg if last else None)
    maneuver = {"target_longitude_deg": target_deg} | cast(dict[str, Any], maneuver) | {"duration_days": PLANNED_DAYS}
    if maneuver["target_longitude_deg"] is None:
        raise InputError(f"{path}: the box needs a middle that stays put: give maneuver.target_longitude_deg")
    solution = {"file": str(orbit.absolute()), "object": own_orbit.get("object")}
    try:
        mission = mission_from(Source(tables | {"orbit": solution, "maneuver": maneuver, "then": []}, path))
    except InputError as error:
        raise InputError(str(error).replace(f"{path}: orbit.file: {orbit.absolute()}", str(orbit))) from None
    return cast(KeepingMission, mission)


def _until(history: History, start: Epoch, *, are_stated: bool) -> History:
    """A new table replaces the burns of the last one that have not begun by its start."""
    if history.solution._epoch - start > JOINED_S:
        raise InputError(f"--start is before the solution's epoch, {history.solution._epoch.to_the_second()}")
    if are_stated:
        return history
    begun = (firing for firing in firings_in(history.pending) if firing[0].start - start < 0.0)
    return history._replace(pending=[burn for firing in begun for burn in firing])


def _result(history: History, span: Span, yearly: KeepingPlan, flight: Flight) -> Result:
    summary, review, solution = flight.summary, history.review, history.solution
    thrusters = [_performance(history, device.name, device.direction) for device in flight.mission.devices]
    data = {
        "name": summary["name"],
        "status": "planned",
        "object": solution.name,
        "solution_epoch_utc": solution.epoch_utc,
        "prediction_miss_km": review.miss_km if review else None,
        "pending_burns": len(firings_in(history.pending)),
        "start_utc": span.start.iso(),
        "end_utc": span.end.iso(),
        "mass_kg": yearly.vehicle.mass_kg,
        **{key: summary[key] for key in ("delta_v_m_s", "propellant_kg", "ignitions")},
        **{key: summary.get(key) for key in ("longitude_error_deg", "latitude_error_deg")},
        "yearly_propellant_kg": yearly.propellant_kg,
        "return_s": yearly.return_s,
        "thrusters": thrusters,
        "pressure_scale": history.calibration.pressure_scale,
        "cautions": [*history.cautions, *flight.mission.cautions(flight.plan), *_shortage(yearly, flight)],
    }
    miss = f", {review.miss_km:.2f} km from its prediction" if review else ""
    offsets = [f"{abs(data[key]):.4f} deg in {key.split('_')[0]}" for key in data if "_error_" in key and data[key]]
    rows = [
        ("Solution", f"{solution.name} at {solution._epoch.to_the_second()}{miss}"),
        ("Burns since then", str(data["pending_burns"])),
        ("Table", f"{span.start.to_the_second()} to {span.end.to_the_second()}"),
        (
            "Cost",
            "{delta_v_m_s:.3f} m/s and {propellant_kg:.4f} kg; {yearly_propellant_kg:.3f} kg a year".format_map(data),
        ),
        ("Largest offsets", ", ".join(offsets)),
        ("Solar pressure", f"{data['pressure_scale']:.2f} times the scenario's"),
    ]
    heading = f"{printable(summary['name'])}: {move(yearly)}"
    result = with_burns(Result(data, f"{heading}\n\n{table(rows)}\n\n{table(_performance_rows(thrusters))}"), flight)
    return result._replace(text=result.text + caution_lines(data["cautions"]))


def _performance(history: History, name: str, direction: Any) -> dict[str, Any]:
    """A turn about a fixed thruster's own axis does nothing, so it is no part of the misalignment."""
    calibration, own = history.calibration, [burn for burn in history.past if burn.thruster == name]
    place, axis = calibration.place_of(name), np.array(direction or (0.0, 0.0, 0.0))
    across, covariance = np.eye(3) - np.outer(axis, axis), calibration.covariance[place, place]
    return {
        "name": name,
        "burns": len(firings_in(own)),
        "hours": sum(burn.duration_s for burn in own) / 3600.0,
        "thrust_scale": calibration.thrust_scale(name),
        "thrust_scale_sigma": math.sqrt(covariance[0, 0]),
        "misalignment_deg": math.degrees(np.linalg.norm(across @ calibration.errors[place][1:])),
        "misalignment_sigma_deg": math.degrees(math.sqrt(np.trace(across @ covariance[1:, 1:]))),
    }


def _performance_rows(thrusters: list[dict[str, Any]]) -> list[list[str]]:
    styles = {
        "Thruster": "{name}",
        "Between the solutions": "{burns} burns, {hours:.1f} h",
        "Thrust over rated": "{thrust_scale:.3f} +- {thrust_scale_sigma:.3f}",
        "Misalignment": "{misalignment_deg:.2f} +- {misalignment_sigma_deg:.2f} deg",
    }
    return [list(styles), *([style.format_map(each) for style in styles.values()] for each in thrusters)]


def _shortage(yearly: KeepingPlan, flight: Flight) -> list[str]:
    vehicle = flight.mission.vehicle
    left_kg = vehicle.mass_kg - vehicle.dry_mass_kg
    if left_kg >= yearly.propellant_kg:
        return []
    return [
        f"The propellant lasts for about {left_kg / yearly.propellant_kg * yearly.duration_s / DAY_S:.0f} more days."
    ]
