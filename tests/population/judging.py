"""Fly a member of the population, and say what went wrong with it."""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np

from guidance import InfeasibleError
from sim.errors import InputError
from sim.flight.loop import simulate
from sim.kinds.table import mission_from
from sim.scenario.loading import Source
from tests.population.drawing import DAY_S, request, trouble
from tests.support.flights import burns, modes
from tests.support.navigation import merged

LATE_BY_DATE, LATE_IF_FASTEST, WASTEFUL = 1.01, 1.25, 1.5  # times the date, the plan's time and its propellant


class Outcome(NamedTuple):
    status: str
    """The summary's, or `refused` if the scenario has no plan."""
    failures: tuple[str, ...] = ()
    """What must never happen."""
    is_late: bool = False
    is_wasteful: bool = False
    within_three_sigma: float = math.nan
    most_evaluations: int = 0


class Member(NamedTuple):
    tables: dict
    outcome: Outcome
    untroubled: Outcome
    """Of the same scenario with no faults and a full tank."""


def member(seed, fly=None):
    """`fly` stands in for `flown`, so that a caller can watch each flight."""
    tables, fly = request(seed), fly or flown
    flight, untroubled = fly(tables)
    if flight is None:
        return Member(tables, untroubled, untroubled)
    summary, switches_s = flight.summary, np.ravel(burns(flight))
    troubled = merged(tables, trouble(seed, tables, switches_s, summary["duration_s"], summary["propellant_kg"]))
    has_short_tank = "dry_mass_kg" in troubled["spacecraft"]
    if untroubled.failures or not (troubled["faults"] or has_short_tank):
        return Member(tables, untroubled, untroubled)
    return Member(troubled, fly(troubled, None if has_short_tank else flight.plan)[1], untroubled)


def flown(tables, plan=None, write_log=None):
    """The flight, if there was one, and its outcome."""
    try:
        try:
            mission = mission_from(Source(tables, Path("member.toml")))
            plan = plan or mission.plan()
        except (InfeasibleError, InputError):
            return None, Outcome("refused")
        flight = simulate(mission, plan, write_log=write_log)
        summary = flight.summary
    except Exception as error:
        return None, Outcome("error", (f"exception: {type(error).__name__}",))
    is_late, is_wasteful = (flight.has_arrived and any(map(test, flight.legs)) for test in (_is_late, _is_wasteful))
    figures = summary["within_three_sigma"], summary["most_evaluations"]
    return flight, Outcome(summary["status"], tuple(failures_of(flight)), is_late, is_wasteful, *figures)


def failures_of(flight):
    summary, last = flight.summary, flight.legs[-1]
    yield from (f"broken limit: {limit}" for limit in summary["broken_limits"])
    if any(leg.summary["status"] == "missed" and modes(leg)[-1] == "arrived" for leg in flight.legs):
        yield "false arrival"
    if "aborted" in modes(last):
        if not _is_justified(last.summary["status"], flight.mission):
            yield f"unjustified abort: {last.summary['status']}"
    elif last.summary["status"] not in ("arrived", "left-the-box", "broke-a-limit", "missed"):
        yield "never ended"


def _is_justified(status, mission):
    """No fault stops all thrust for as long as guidance waits, so only a short tank is a reason to give up."""
    return status == "propellant-reserve" and mission.vehicle.dry_mass_kg > 0


def _is_late(leg):
    date_s = leg.mission.date_s(leg.plan)
    due_s = LATE_BY_DATE * date_s if date_s else LATE_IF_FASTEST * leg.plan.duration_s
    return leg.summary["duration_s"] > due_s + leg.mission.settings.step_s


def _is_wasteful(leg):
    """Beside two shortest burns, and what it takes to undo the momentum dumps."""
    mission, summary = leg.mission, leg.summary
    dumps_m_s = math.hypot(*mission.scenario.errors.dump_m_s) * math.ceil(summary["duration_s"] / DAY_S)
    dumps_kg = mission.vehicle.mass_kg * dumps_m_s / mission.vehicle.exhaust_speed_m_s
    shortest_kg = mission.settings.min_on_s * mission.vehicle.mass_flow_kg_s
    return summary["propellant_kg"] > WASTEFUL * leg.plan.propellant_kg + 2 * shortest_kg + dumps_kg
