"""What the ground planner asks of the flight code. The burn starts at the estimate; the table is in the workspace."""

from guidance.core.executive.propulsion import engine_of
from guidance.core.transfer.corrector import choose_basis, correct
from guidance.core.transfer.equinoctial import Five, Orbit
from guidance.core.transfer.estimator import path_at
from guidance.core.transfer.first_guess import convex_guess
from guidance.core.transfer.memory import TransferMemory, TransferWorkspace
from guidance.core.transfer.motion import mean_orbit
from guidance.core.transfer.path import Burn, mass_after
from guidance.core.transfer.replan import burn_from


def guess(memory: TransferMemory, work: TransferWorkspace) -> tuple[float, float, Orbit]:
    """The length of the burn, its revolutions, and the mean orbit that it starts from."""
    burn, mean = _at_the_start(memory)
    duration, revolutions = convex_guess(memory, work, burn, mean)
    return duration, revolutions, mean


def mend(
    memory: TransferMemory, work: TransferWorkspace, duration: float, substeps: int, enough: float
) -> tuple[float, Five, float, Orbit]:
    """Correct the table until it misses by no more than `enough`. Its burn, miss, whole time, and last mean orbit."""
    burn, mean = _at_the_start(memory)
    burn, miss, end = correct(memory, work, burn_from(burn, mean, 0.0, duration, substeps), enough)
    last = end.orbit if substeps > 0 else mean_orbit(memory.mission, end, mass_after(burn, burn.duration))
    return burn.duration, miss, end.time, last


def note_basis(memory: TransferMemory, work: TransferWorkspace, duration: float, substeps: int) -> None:
    """The corrector's, for the latest flight."""
    burn, mean = _at_the_start(memory)
    choose_basis(work, burn_from(burn, mean, 0.0, duration, substeps))


def _at_the_start(memory: TransferMemory) -> tuple[Burn, Orbit]:
    mission, mass_kg = memory.mission, memory.estimate.mass_kg
    start = path_at(memory, mission.epoch_s)
    return Burn(start, mass_kg, engine_of(mission, 1.0, mass_kg), 0.0, 0.0, 0), mean_orbit(mission, start, mass_kg)
