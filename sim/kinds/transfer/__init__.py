"""A transfer between orbits."""

from typing import cast

from guidance import TransferPlan
from sim.flight.result import Flight
from sim.kinds.kind import ClosedLoop, Plots
from sim.kinds.transfer.keys import TransferScenario
from sim.kinds.transfer.mission import TransferMission
from sim.kinds.transfer.wording import estimate_result, facts, method, move, predicted_s, ring_tables, transfer_result


def _plots(flight: Flight, comparison: Flight | None) -> Plots:
    from sim.kinds.transfer.plots import transfer_plots  # matplotlib is slow to load

    return transfer_plots(flight, cast(TransferPlan, flight.plan))


KIND = ClosedLoop(
    TransferScenario,
    TransferMission,
    TransferPlan,
    predicted_s,
    transfer_result,
    method,
    move,
    facts,
    _plots,
    estimate_result,
    tables=ring_tables,
)
