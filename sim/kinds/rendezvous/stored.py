"""The stored plan: each leg's starting state and costates, and the inputs that they answer."""

import json
from datetime import datetime
from pathlib import Path
from typing import Any

from pydantic import Field, ValidationError

from guidance.planning.rendezvous.extremal import POINT_SIZE
from guidance.planning.rendezvous.plan import PlannedLeg, RendezvousPlan, WindowPoint
from sim.errors import InputError
from sim.kinds.rendezvous.mission import Mission
from sim.outputs.sealed import SealedFormat
from sim.scenario.table import Table

PLAN_FILE = "plan.json"
_FORMAT = SealedFormat(
    "restation-rendezvous-plan",
    1,
    "a rendezvous plan",
    "Give the folder that `restation plan --out` wrote for this scenario",
    "plan again with --out",
)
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
    return _FORMAT.text(body)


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
    try:
        return _Body.model_validate(_FORMAT.read(path))
    except ValidationError:
        raise _FORMAT.damaged(path) from None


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
