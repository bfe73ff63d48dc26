"""A grid of variations of one scenario."""

import contextlib
import copy
import dataclasses
import math
import re
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

from guidance import InfeasibleError
from sim.errors import InputError, excerpt
from sim.flight.loop import predict, simulate
from sim.kinds.table import closed_loop_kinds, kind_of, mission_from
from sim.scenario.loading import Source
from sim.scenario.messages import require_known_key

MAX_POINTS = 1_000_000
GOOD = ("planned", "estimated", "arrived")


class Point(NamedTuple):
    status: str
    duration_s: float | None = None
    propellant_kg: float | None = None
    delta_v_m_s: float | None = None
    final_mass_kg: float | None = None
    ignitions: int | None = None
    message: str = ""


@dataclasses.dataclass(frozen=True)
class Sweep:
    tables: dict[str, Any]
    path: Path
    axes: dict[str, list[Any]]
    flies: bool

    def __len__(self) -> int:
        return math.prod(map(len, self.axes.values()))

    def values(self, number: int) -> list[Any]:
        """The first key varies fastest."""
        chosen = []
        for values in self.axes.values():
            number, index = divmod(number, len(values))
            chosen.append(values[index])
        return chosen

    def evaluate(self, number: int) -> Point:
        tables = copy.deepcopy(self.tables)
        for key, value in zip(self.axes, self.values(number), strict=True):
            table, name = key.split(".")
            if isinstance(tables.setdefault(table, {}), dict):
                tables[table][name] = value
        try:
            return self._point(tables)
        except InfeasibleError as error:
            return Point("infeasible", message=str(error))
        except InputError as error:
            return Point("bad-input", message=str(error).replace(f"{self.path}: ", ""))

    def lost(self, _number: int) -> Point:
        return Point("error", message="its worker died")

    def _point(self, tables: dict[str, Any]) -> Point:
        mission = mission_from(Source(tables, self.path))
        figures = Point._fields[1:-1]
        if not (self.flies or mission.following) and (estimate := kind_of(mission).estimate(mission)):
            return Point("estimated", **{name: estimate.data[name] for name in figures if name in estimate.data})
        plan = mission.plan()
        if not (self.flies or mission.following):
            return Point("planned", **{name: getattr(plan, name) for name in figures})
        summary = (simulate if self.flies else predict)(mission, plan).summary
        return Point(summary["status"], **{name: summary[name] for name in figures})


def parse_axes(specifications: list[str]) -> dict[str, list[Any]]:
    """Each is TABLE.KEY=A,B,C or TABLE.KEY=START:STOP:STEP."""
    axes: dict[str, list[Any]] = {}
    for specification in specifications:
        key, _, text = specification.partition("=")
        try:
            key = require_known_key(key.strip().lower(), (kind.scenario for kind in closed_loop_kinds()))
            if key in axes:
                raise InputError("that key is varied twice")
            axes[key] = [value for item in text.split(",") for value in _values(item.strip())]
        except InputError as error:
            raise InputError(f"--vary {excerpt(specification)}: {error}") from None
        if (points := math.prod(map(len, axes.values()))) > MAX_POINTS:
            raise InputError(
                f"--vary asks for {points:,} points or more; the limit is {MAX_POINTS:,}. Take longer steps"
            )
    return axes


def _values(item: str) -> list[Any]:
    if not item:
        raise InputError("a value is missing. Write KEY=1,2,5 or KEY=START:STOP:STEP")
    if ":" not in item or re.match(r"\d{4}-\d\d-", item):
        return [_value(item)]
    try:
        start, stop, step = map(Decimal, item.split(":"))  # decimal, so that 0.1:0.3:0.1 ends on 0.3
        count = int((stop - start) / step) + 1 if (stop - start) / step >= 0 else 0
    except (ValueError, ArithmeticError):
        count = 0
    if not 0 < count <= MAX_POINTS:
        raise InputError(f"a range is START:STOP:STEP, with a step towards the stop and at most {MAX_POINTS:,} points")
    kind = int if start == int(start) and step == int(step) else float
    return [kind(start + k * step) for k in range(count)]


def _value(item: str) -> Any:
    for kind in (int, float):
        with contextlib.suppress(ValueError):
            return kind(item)
    return {"true": True, "false": False}.get(item.lower(), item.strip("\"'"))
