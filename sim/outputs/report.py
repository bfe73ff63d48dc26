"""The self-contained HTML report."""

from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from guidance import Plan
from sim.flight.result import Flight
from sim.outputs import wording
from sim.outputs.drawing import data_url
from sim.outputs.station_plots import station_plots
from sim.outputs.transfer_plots import transfer_plots

MOST_EVENTS = 200


def render(template: str, **values: Any) -> str:
    templates = Environment(loader=PackageLoader("sim.outputs"), autoescape=True, undefined=StrictUndefined)
    return templates.get_template(template).render(span=wording.span, **values)


def flight_report(flight: Flight, comparison: Flight | None) -> str:
    mission, plan = flight.mission, flight.plan
    events = [event for event in flight.events if event["event"] != "resolved"]
    plots = station_plots(flight, comparison) if isinstance(plan, Plan) else transfer_plots(flight, plan)
    return render(
        "flight.html",
        title=mission.scenario.name,
        is_good=flight.has_arrived,
        verdict=wording.verdict(flight),
        move=wording.move(flight.plan),
        mission=mission,
        runs=[
            (wording.method(run.plan), wording.checks(run), wording.facts(run)) for run in (flight, comparison) if run
        ],
        plots=[(title, data_url(figure)) for title, figure in plots],
        events=events[:MOST_EVENTS],
        events_left_out=max(len(events) - MOST_EVENTS, 0),
    )
