"""Approve the table in the workspace by flying it again, in steps half as long. It does not trust the solver."""

from guidance.core.codes import Reason
from guidance.core.maneuvers.transfer.flight import fly
from guidance.core.maneuvers.transfer.goal import worst_share
from guidance.core.maneuvers.transfer.memory import TransferMemory
from guidance.core.maneuvers.transfer.path import Burn, mass_after
from guidance.core.math.elementary import TAU

VALIDATOR_EVALUATIONS = 1_000_000
RECOVERABLE_SHARE = 1e-3  # of what the remaining thrust can do: a miss so small is left to later re-solves
# Averaged arcs are out by up to half a revolution's thrust, and their rates have kinks where they meet a shadow.
AVERAGED_ARCS_SHARE, AVERAGED_ARCS_LONGITUDE = 0.01, 1.0


def validate(memory: TransferMemory, burn: Burn, share: float) -> Reason:
    """Why the table must not be flown. NONE approves it: it ends within `share` of the tolerances."""
    mission, work = memory.mission, memory.transfer_work
    work.evaluations_left = VALIDATOR_EVALUATIONS
    miss, end = fly(memory, work, burn, 2)
    recoverable = RECOVERABLE_SHARE
    if burn.coasts and burn.substeps > 0:
        recoverable = max(AVERAGED_ARCS_SHARE, AVERAGED_ARCS_LONGITUDE / max(burn.length, TAU))
    recoverable *= burn.engine.acceleration * end.burnt / mission.tolerance_da
    if not worst_share(miss) <= share + recoverable:
        return Reason.NOT_CONVERGED
    if mass_after(burn, end.burnt) < mission.dry_mass_kg:
        return Reason.PROPELLANT_RESERVE
    return Reason.ALTITUDE_FLOOR if work.lowest_radius - 1.0 < mission.floor_dr else Reason.NONE
