"""Holding a box, at GEO or in low orbit."""

from guidance import KeepingPlan
from sim.flight.result import Flight
from sim.kinds.kind import ClosedLoop, Plots
from sim.kinds.station_keeping.keys import KeepingScenario
from sim.kinds.station_keeping.mission import KeepingMission
from sim.kinds.station_keeping.wording import facts, keeping_result, method, move, predicted_s


def _plots(flight: Flight, comparison: Flight | None) -> Plots:
    from sim.kinds.station_keeping.plots import keeping_plots  # matplotlib is slow to load

    return keeping_plots(flight)


KIND = ClosedLoop(
    KeepingScenario,
    KeepingMission,
    KeepingPlan,
    predicted_s,
    keeping_result,
    method,
    move,
    facts,
    _plots,
    needs_forces=True,
)
