"""The table of manoeuvres, by `maneuver.type`. Each is loaded only when a scenario asks for it."""

import dataclasses
import importlib
import re
from pathlib import Path
from typing import Any, cast

from sim.errors import InputError, excerpt, suggestion
from sim.kinds.kind import ClosedLoop, OpenLoop
from sim.mission import AnyMission
from sim.propagation import propagated
from sim.scenario.fleet import require_one_satellite
from sim.scenario.loading import Source, validate_as
from sim.scenario.propulsion import OWN_TABLES, with_own_thrusters, with_shared_rating
from sim.scenario.schema import Scenario
from sim.scenario.slot import slot_in
from sim.scenario.table import Table, plain_word

KINDS = {
    "station-change": "sim.kinds.station_change",
    "transfer": "sim.kinds.transfer",
    "station-keeping": "sim.kinds.station_keeping",
    "rendezvous": "sim.kinds.rendezvous",
}
_NEED_FORCES = ("slot", "sun_synchronous", "frozen", "ltan_hours", "solar_activity", "f107_sfu", "zonal_degree")
_OWN_TABLE = r"^\[maneuver\]|\bmaneuver(?=\.\w)"
_OWN_THRUSTERS = r"^\[?(thrusters\[\d+\]|thruster(?=[].]))\]?"


def kind_named(name: str) -> ClosedLoop | OpenLoop:
    return cast(ClosedLoop | OpenLoop, importlib.import_module(KINDS[name]).KIND)


def closed_loop_kinds() -> list[ClosedLoop]:
    return [kind for kind in map(kind_named, KINDS) if isinstance(kind, ClosedLoop)]


def kind_of(mission: AnyMission) -> ClosedLoop:
    return cast(ClosedLoop, kind_named(mission.scenario.maneuver.type))


def type_in(source: Source) -> str:
    maneuver = source.tables.get("maneuver")
    implied = "rendezvous" if {"departure", "target"} <= source.tables.keys() else "station-change"
    given = maneuver.get("type", implied) if isinstance(maneuver, dict) else implied
    if (name := str(plain_word(given))) not in KINDS:
        choices = [implied] if implied == "rendezvous" else KINDS
        raise InputError(
            f"{source.path}: maneuver.type must be {' or '.join(map(repr, choices))}, not {excerpt(given)}"
        )
    return name


def closed_loop_in(source: Source) -> ClosedLoop:
    require_one_satellite(source)
    if isinstance(kind := kind_named(type_in(source)), OpenLoop):
        raise InputError(
            f"{source.path}: maneuver.type = {type_in(source)!r} has no onboard guidance, campaign or sweep. "
            "Use `restation plan` or `restation simulate`"
        )
    return kind


def validate(tables: dict[str, Any], path: Path) -> Scenario:
    kind, given = closed_loop_in(Source(tables, path)), tables.get("maneuver")
    for key in sorted(given.keys() - _keys_of(kind)) if isinstance(given, dict) else ():
        if any(key in _keys_of(other) for other in closed_loop_kinds()):
            name = type_in(Source(tables, path))
            raise InputError(
                f"{path}: [maneuver]: {key} does not go with type = {name!r}: remove it, or change the type"
            )
    return validate_as(kind.scenario, with_shared_rating(tables), path)


def mission_from(source: Source) -> AnyMission:
    tables, path = source = _with_forces(source)
    mission = closed_loop_in(source).mission.of(validate(tables, path), path)
    following = tuple(_following(source, number) for number in range(len(mission.scenario.then)))
    mission = dataclasses.replace(mission, following=following)
    _require_known_thrusters(mission)
    return _with_slot(mission)


def _with_slot(mission: AnyMission) -> AnyMission:
    scenario, has_table = mission.scenario, mission.scenario.slot is not None
    if any(own.maneuver.uses_slot(has_table) for own in (scenario, *(own for _, own in mission.following))):
        assert mission.sky  # Every kind that can use a slot has checked that there are real forces.
        return dataclasses.replace(
            mission, slot=slot_in(scenario, mission.path, mission.start, mission.sky, propagated)
        )
    if has_table:
        raise InputError(
            f"{mission.path}: no manoeuvre uses [slot]. Keep station in it, or go there with "
            'type = "transfer" and slot = true'
        )
    return mission


def _require_known_thrusters(mission: AnyMission) -> None:
    scenario, names = mission.scenario, dict.fromkeys(device.name for device in mission.all_devices)
    named = {f"faults[{number}].thruster": fault.thruster for number, fault in enumerate(scenario.faults, 1)}
    named |= {f"errors.thrusters.{excerpt(name)[1:-1]}": name for name in scenario.errors.thrusters}
    for key, name in named.items():
        if name is not None and name.casefold() not in map(str.casefold, names):
            remedy = suggestion(name, names) if len(names) > 1 else "there is only one, so remove this"
            raise InputError(f"{mission.path}: {key}: there is no thruster {excerpt(name)}: {remedy}")


def _with_forces(source: Source) -> Source:
    """A kind or a key that means nothing with two bodies brings the real forces, unless the scenario says otherwise."""
    (tables, path), then, environment = source, source.tables.get("then"), source.tables.get("environment", {})
    maneuvers = [tables.get("maneuver"), *(then if isinstance(then, list) else ())]
    types = [plain_word(maneuver.get("type")) for maneuver in maneuvers if isinstance(maneuver, dict)]
    kinds = [kind_named(name) for name in KINDS if name in types]
    if not isinstance(environment, dict):
        return source
    given = (table for table in (*maneuvers, environment) if isinstance(table, dict))
    has_such_a_key = any(table.get(key, False) is not False for table in given for key in _NEED_FORCES)
    if has_such_a_key or any(isinstance(kind, ClosedLoop) and kind.needs_forces for kind in kinds):
        return Source(tables | {"environment": {"forces": "full"} | environment}, path)
    return source


def _following(source: Source, number: int) -> tuple[type[AnyMission], Scenario]:
    """It is checked as the scenario's only manoeuvre, and its errors are told under its own name."""
    (tables, path), name = source, f"then[{number + 1}]"
    own = tables["then"][number]
    maneuver = {key: value for key, value in own.items() if key not in OWN_TABLES}
    alone = Source(with_own_thrusters(tables, own) | {"maneuver": maneuver, "then": []}, path)
    try:
        return closed_loop_in(alone).mission, validate(*alone)
    except InputError as error:
        lines = (line.removeprefix(f"{path}: ") for line in str(error).splitlines())
        lines = (re.sub(_OWN_THRUSTERS, rf"{name}.\1", re.sub(_OWN_TABLE, name, line)) for line in lines)
        raise InputError("\n".join(f"{path}: {line}" for line in lines)) from None


def _keys_of(kind: ClosedLoop) -> set[str]:
    return set(cast(Table, kind.scenario.model_fields["maneuver"].annotation).model_fields)
