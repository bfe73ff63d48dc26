"""Assess the table in the workspace by flying it again, in steps half as long. It does not trust the solver."""

from guidance.core.approval import Assessment
from guidance.core.maneuvers.transfer.flight import fly_table
from guidance.core.maneuvers.transfer.goal import worst_share
from guidance.core.maneuvers.transfer.memory import Transfer, TransferWorkspace
from guidance.core.maneuvers.transfer.path import Burn, spacecraft_at
from guidance.core.math.elementary import TAU

VALIDATOR_EVALUATIONS = 1_000_000
RECOVERABLE_SHARE = 1e-3  # Of what the remaining thrust can do. A miss so small is left to later re-solves.
# Averaged arcs are out by up to half a revolution's thrust, and their rates have kinks where they meet a shadow.
AVERAGED_ARCS_SHARE, AVERAGED_ARCS_LONGITUDE = 0.01, 1.0


def assess_table(transfer: Transfer, work: TransferWorkspace, burn: Burn, share: float) -> Assessment:
    """It has converged if it ends within `share` of the tolerances. The flight keeps the thruster's limits itself."""
    work.evaluations_left = VALIDATOR_EVALUATIONS
    miss, end = fly_table(transfer, work, burn, 2)
    recoverable = RECOVERABLE_SHARE
    if burn.coasts and burn.substeps > 0:
        recoverable = max(AVERAGED_ARCS_SHARE, AVERAGED_ARCS_LONGITUDE / max(burn.length, TAU))
    recoverable *= burn.engine.acceleration * end.burnt / transfer.tolerances.axis
    is_converged = worst_share(miss) <= share + recoverable
    return Assessment(is_converged, True, True, spacecraft_at(burn, end).mass_kg, work.lowest_radius - 1.0)
