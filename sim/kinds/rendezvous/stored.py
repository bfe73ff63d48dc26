"""The stored plan: each leg's starting state and costates, and the inputs that they answer."""

import json
import zlib
from datetime import datetime
from pathlib import Path
from typing import Any

from pydantic import Field, ValidationError

from guidance.planning.rendezvous.extremal import POINT_SIZE
from guidance.planning.rendezvous.plan import PlannedLeg, RendezvousPlan, WindowPoint
from sim.errors import InputError, excerpt
from sim.kinds.rendezvous.mission import Mission
from sim.outputs.json_text import to_json
from sim.scenario.table import Table
from sim.text import read_text

PLAN_FILE = "plan.json"
FORMAT, VERSION = "restation-rendezvous-plan", 1
_NOT_PLANNED_FOR = ("name", "errors", "target.name", "arrival.position_tolerance_km", "arrival.velocity_tolerance_m_s")


class _Leg(Table):
    date: float
    duration: float = Field(gt=0)
    start: list[float] = Field(min_length=POINT_SIZE, max_length=POINT_SIZE)


class _Date(Table):
    date: float
    final_mass_kg: float | None


class _Body(Table):
    inputs: dict[str, Any]
    legs: list[_Leg]
    window: list[_Date]


def plan_text(mission: Mission, plan: RendezvousPlan) -> str:
    body = {
        "inputs": _inputs(mission),
        "legs": [leg._asdict() for leg in plan.legs],
        "window": [point._asdict() for point in plan.window],
    }
    return to_json({"format": FORMAT, "version": VERSION, "crc32": _checksum(body), **body}) + "\n"


def read_plan(path: Path, mission: Mission) -> RendezvousPlan:
    """From the file, or from the folder that holds it."""
    path = path / PLAN_FILE if path.is_dir() else path
    body, again = _read_body(path), "Plan again with --out"
    inputs = _inputs(mission)
    if changed := sorted(key for key in inputs | body.inputs if inputs.get(key) != body.inputs.get(key)):
        raise InputError(f"{path}: is not a plan for {mission.path} (it differs in {', '.join(changed)}). {again}")
    if len(body.legs) != len(mission.problem.flybys) + 1:
        raise InputError(f"{path}: is damaged: its legs do not fit its flybys. {again}")
    legs = tuple(PlannedLeg(leg.date, leg.duration, tuple(leg.start)) for leg in body.legs)
    return RendezvousPlan(mission.problem, legs, tuple(WindowPoint(at.date, at.final_mass_kg) for at in body.window))


def _read_body(path: Path) -> _Body:
    advice = "Give the folder that `restation plan --out` wrote for this scenario"
    try:
        document = json.loads(read_text(path, limit_mb=1))
    except InputError as error:
        raise InputError(f"{error}. {advice}") from None
    except (ValueError, RecursionError):
        document = None
    if not isinstance(document, dict) or document.pop("format", None) != FORMAT:
        raise InputError(f"{path}: is not a rendezvous plan, or is cut short. {advice}")
    if (version := document.pop("version", None)) != VERSION:
        raise InputError(f"{path}: is of version {excerpt(version)}, and {VERSION} is read here: upgrade Restation")
    try:
        if document.pop("crc32", None) == _checksum(document):
            return _Body.model_validate(document)
    except ValidationError:
        pass
    raise InputError(f"{path}: is damaged, or has been edited. Copy it again, or plan again with --out")


def _inputs(mission: Mission) -> dict[str, Any]:
    """The keys that shape the plan, less those at their defaults: so a later release may add keys."""
    tables = json.loads(json.dumps(mission.scenario.model_dump(exclude_defaults=True), default=datetime.isoformat))
    flat: dict[str, Any] = {}
    for name, table in tables.items():
        if name not in _NOT_PLANNED_FOR:
            flat |= (
                {f"{name}.{key}": value for key, value in table.items()} if isinstance(table, dict) else {name: table}
            )
    return {key: value for key, value in flat.items() if key not in _NOT_PLANNED_FOR}


def _checksum(body: dict[str, Any]) -> int:
    """Of the values, so that line ends and indentation do not matter."""
    return zlib.crc32(json.dumps(body, sort_keys=True).encode())
