"""A transfer between orbits."""

from typing import cast

from guidance import Belt, TransferPlan, Vehicle, plan_transfer
from guidance.plans.transfer import Target
from sim.flight.result import Flight
from sim.kinds.kind import ClosedLoop, Plots
from sim.kinds.transfer.keys import TransferScenario
from sim.kinds.transfer.mission import TransferMission
from sim.kinds.transfer.wording import estimate_result, facts, method, move, transfer_result


def _plots(flight: Flight, comparison: Flight | None) -> Plots:
    from sim.kinds.transfer.plots import transfer_plots  # matplotlib is slow to load

    return transfer_plots(flight, cast(TransferPlan, flight.plan))


def _warm_up() -> TransferPlan:
    return plan_transfer(Vehicle(1000.0, 10.0, 1000.0), Belt().station(0.0), Target(inclination_deg=1.0))


KIND = ClosedLoop(
    TransferScenario,
    TransferMission,
    TransferPlan,
    transfer_result,
    method,
    move,
    facts,
    _plots,
    _warm_up,
    estimate_result,
)
