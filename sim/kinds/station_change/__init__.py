"""A move along a near-circular orbit."""

from guidance import Plan
from sim.flight.result import Flight
from sim.kinds.kind import ClosedLoop, Plots
from sim.kinds.station_change.keys import StationScenario
from sim.kinds.station_change.mission import StationMission
from sim.kinds.station_change.wording import facts, method, move, predicted_s, station_result


def _plots(flight: Flight, comparison: Flight | None) -> Plots:
    from sim.kinds.station_change.plots import station_plots  # matplotlib is slow to load

    return station_plots(flight, comparison)


KIND = ClosedLoop(StationScenario, StationMission, Plan, predicted_s, station_result, method, move, facts, _plots)
