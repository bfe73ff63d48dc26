"""The self-contained HTML report."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure

from sim.flight.result import Flight
from sim.outputs import wording
from sim.outputs.burn_list import burn_rows
from sim.outputs.burns import firings_of
from sim.outputs.drawing import data_url
from sim.outputs.flight_plots import overview_plots
from sim.outputs.terminal import Table

MOST_EVENTS, MOST_BURNS = 200, 1000
_ROUTINE_MODES = ("coasting", "thrusting", "terminal")


def render(template: str, **values: Any) -> str:
    templates = Environment(loader=PackageLoader("sim.outputs"), autoescape=True, undefined=StrictUndefined)
    return templates.get_template(template).render(span=wording.span, **values)


class Section(NamedTuple):
    """Of one manoeuvre. Each run has its method and its own facts, and the flight itself is the first."""

    move: str
    runs: list[tuple[str, Flight, list[tuple[str, str]]]]
    plots: Iterable[tuple[str, Figure]]
    tables: list[Table]


def flight_report(flight: Flight, sections: list[Section]) -> str:
    is_sequence, events = flight.legs != (flight,), [event for event in flight.events if event["event"] != "resolved"]
    if len(events) > MOST_EVENTS:
        events = [event for event in events if event["event"] != "mode" or event["detail"] not in _ROUTINE_MODES]
    return render(
        "flight.html",
        title=flight.mission.scenario.name,
        is_good=flight.has_arrived,
        verdict=wording.verdict(flight),
        cautions=flight.summary["cautions"],
        is_sequence=is_sequence,
        overview=_drawn(overview_plots(flight) if is_sequence else ()),
        sections=[_described(section) for section in sections],
        plots=[],
        events=[event | {"utc": flight.mission.start._epoch.iso(event["t_s"])[:19]} for event in events[:MOST_EVENTS]],
        events_left_out=len(flight.events) - len(events[:MOST_EVENTS]),
    )


def _described(section: Section) -> dict[str, Any]:
    _, leg, _ = section.runs[0]
    return {
        "move": section.move,
        "mission": leg.mission,
        "verdict": wording.verdict(leg),
        "is_good": leg.has_arrived,
        "runs": [(method, wording.checks(run), [*facts, *wording.facts(run)]) for method, run, facts in section.runs],
        "plots": _drawn(section.plots),
        "tables": [*section.tables, *_burn_list(leg)],
    }


def _burn_list(flight: Flight) -> list[Table]:
    if not (firings := firings_of(flight)):
        return []
    title = (
        "Burns" if len(firings) <= MOST_BURNS else f"The first {MOST_BURNS} burns. thrust.csv has all {len(firings):,}"
    )
    return [Table(title, burn_rows(flight, firings[:MOST_BURNS]))]


def _drawn(plots: Iterable[tuple[str, Figure]]) -> list[tuple[str, str]]:
    return [(title, data_url(figure)) for title, figure in plots]
