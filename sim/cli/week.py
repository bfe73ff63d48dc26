"""`restation week`."""

from pathlib import Path
from typing import cast

from sim.cli.planning import prediction
from sim.cli.warm_up import announce_compiling
from sim.errors import InputError
from sim.kinds.station_keeping.mission import KeepingMission
from sim.kinds.table import closed_loop_in, mission_from
from sim.orbits.burn import JOINED_S
from sim.orbits.burn_table import read_burn_table
from sim.orbits.epoch import Epoch
from sim.outputs.folder import OutputFolder
from sim.outputs.products import PRODUCTS, write_products
from sim.outputs.terminal import Result
from sim.routine.history import history_of, ratings_of
from sim.routine.record import WEEK_FILE, Week, read_week, week_text
from sim.routine.table import as_commanded, burns_of, calibrated_mission, next_span, plans_for
from sim.routine.wording import week_result
from sim.scenario.loading import Source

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
    last = read_week(last_folder) if last_folder else None
    if last and (out / WEEK_FILE).is_file() and last.start - read_week(out).start > -JOINED_S:
        raise InputError(f"{out}: holds an earlier table, which this would replace. Give another --out")
    mission = _mission_at(source, orbit, last)
    given = read_burn_table(burns) if burns else list(mission.start._origin.burns) or None
    announce_compiling()
    with OutputFolder(out, (*PRODUCTS, WEEK_FILE)).staging() as stage:
        history, span = next_span(history_of(mission, last, given), last, start, days, mission.settings)
        planned = calibrated_mission(mission, history, span)
        yearly, plan = plans_for(planned, span)
        flight = as_commanded(prediction(planned, plan, span.end - span.start), history.calibration)
        write_products(stage, flight)
        commanded, ratings = [*history.pending, *burns_of(flight, history.calibration)], ratings_of(mission.devices)
        week = Week(*span, mission.target_longitude_deg(), history.solution, commanded, ratings, history.calibration)
        (stage / WEEK_FILE).write_text(week_text(week), encoding="utf-8")
    cautions = list(history.cautions)
    if last_folder and not burns and OutputFolder(last_folder, ()).is_edited("burns.csv"):
        cautions.append(
            f"The burns.csv in {last_folder} has been edited. The edits count only if it is given as --burns."
        )
    result = week_result(history._replace(cautions=cautions), span, yearly, flight)
    where = f"The table and its ephemerides are in {out}. Give that as --last next."
    return result._replace(text=f"{result.text}\n\n{where}")


def _mission_at(source: Source, orbit: Path, last: Week | None) -> KeepingMission:
    """The scenario's station keeping, from the orbit file's own epoch."""
    tables, path = source
    maneuver, own_orbit = tables.get("maneuver"), tables.get("orbit")
    is_keeping = closed_loop_in(source).mission is KeepingMission
    if not (is_keeping and isinstance(maneuver, dict) and "longitude_box_deg" in maneuver):
        raise InputError(f'{path}: the weekly routine needs maneuver.type = "station-keeping", and longitude_box_deg')
    own_orbit = own_orbit if isinstance(own_orbit, dict) else {}
    target_deg = own_orbit.get("longitude_deg", last.target_longitude_deg if last else None)
    maneuver = {"target_longitude_deg": target_deg} | maneuver | {"duration_days": PLANNED_DAYS}
    if maneuver["target_longitude_deg"] is None:
        raise InputError(f"{path}: the box needs a middle that stays put: give maneuver.target_longitude_deg")
    solution = {"file": str(orbit.absolute()), "object": own_orbit.get("object")}
    try:
        mission = mission_from(Source(tables | {"orbit": solution, "maneuver": maneuver, "then": []}, path))
    except InputError as error:
        raise InputError(str(error).replace(f"{path}: orbit.file: {orbit.absolute()}", str(orbit))) from None
    return cast(KeepingMission, mission)
