"""The self-contained HTML report."""

from collections.abc import Iterable
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure

from sim.flight.result import Flight
from sim.outputs import wording
from sim.outputs.drawing import data_url

MOST_EVENTS = 200


def render(template: str, **values: Any) -> str:
    templates = Environment(loader=PackageLoader("sim.outputs"), autoescape=True, undefined=StrictUndefined)
    return templates.get_template(template).render(span=wording.span, **values)


def flight_report(
    flight: Flight,
    move: str,
    runs: Iterable[tuple[str, Flight, list[tuple[str, str]]]],
    plots: Iterable[tuple[str, Figure]],
) -> str:
    """Each run has its method and its own facts. The flight itself is the first."""
    events = [event for event in flight.events if event["event"] != "resolved"]
    return render(
        "flight.html",
        title=flight.mission.scenario.name,
        is_good=flight.has_arrived,
        verdict=wording.verdict(flight),
        cautions=flight.summary["cautions"],
        move=move,
        mission=flight.mission,
        runs=[(method, wording.checks(run), [*facts, *wording.facts(run)]) for method, run, facts in runs],
        plots=[(title, data_url(figure)) for title, figure in plots],
        events=events[:MOST_EVENTS],
        events_left_out=max(len(events) - MOST_EVENTS, 0),
    )
