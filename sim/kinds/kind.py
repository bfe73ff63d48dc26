"""What the commands ask of a kind of manoeuvre."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from guidance.plans.base import AnyPlan
from sim.flight.result import Flight
from sim.mission import AnyMission
from sim.outputs import terminal
from sim.outputs.terminal import Result
from sim.scenario.loading import Source
from sim.scenario.schema import Scenario
from sim.scenario.table import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Rows = list[tuple[str, str]]
Plots = Iterator[tuple[str, "Figure"]]


class ClosedLoop(NamedTuple):
    """One that the flight core flies, and so also a campaign, a sweep and the bench."""

    scenario: type[Scenario]
    mission: type[AnyMission]
    plan: type[AnyPlan]
    predicted_s: Callable[[Any, Any], float]
    """How much of a flight with no errors `plan` needs, for a mission and its plan."""
    plan_result: Callable[[Any, Any, Flight | None], Result]
    """What `plan` says of those two, and of that flight."""
    method: Callable[[Any], str]
    move: Callable[[Any], str]
    facts: Callable[[Flight], Rows]
    plots: Callable[[Flight, Flight | None], Plots]
    """Of a flight and its comparison."""
    estimate: Callable[[Any], Result | None] = lambda mission: None
    """In the place of a plan, for a mission that asks only for that."""
    needs_forces: bool = False
    tables: Callable[[Flight], list[terminal.Table]] = lambda flight: []
    """Its own lists, for the report and the terminal."""


class OpenLoop(NamedTuple):
    """One that is planned and flown on the ground alone, by commands of its own."""

    scenario: type[Table]
    run_plan: Callable[[Source, Path | None, Path | None], Result]
    run_simulate: Callable[[Source, Path | None, int | None, Path | None], Result]
