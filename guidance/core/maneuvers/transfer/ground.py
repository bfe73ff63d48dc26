"""What the ground planner asks of the flight code. The burn follows the start-up; the table is in the workspace."""

from guidance.core.astro.engine import engine_of
from guidance.core.astro.equinoctial import Five, Orbit
from guidance.core.astro.propagation import mean_orbit
from guidance.core.maneuvers.interface import CRUISE_SHARE
from guidance.core.maneuvers.transfer.corrector import choose_basis, correct
from guidance.core.maneuvers.transfer.first_guess import convex_guess
from guidance.core.maneuvers.transfer.memory import TransferMemory
from guidance.core.maneuvers.transfer.path import Burn, mass_after, path_after
from guidance.core.maneuvers.transfer.resolve import burn_from
from guidance.core.maneuvers.transfer.validator import validate
from guidance.core.records import Cell


def guess(cell: Cell[TransferMemory]) -> tuple[float, float, Orbit]:
    """The length of the burn, its revolutions, and the mean orbit that it starts from."""
    memory = cell[0]
    burn, mean = _at_the_start(memory, 0.0, 0)
    duration, revolutions = convex_guess(memory, memory.transfer_work, burn, mean)
    return duration, revolutions, mean


def correct_table(
    cell: Cell[TransferMemory], duration: float, substeps: int, enough: float
) -> tuple[float, Five, float, Orbit]:
    """Until it misses by no more than `enough`. Returns its burn, miss, whole time, and last mean orbit."""
    memory = cell[0]
    burn, miss, end = correct(memory, memory.transfer_work, _at_the_start(memory, duration, substeps)[0], enough)
    last = (
        end.orbit if substeps > 0 else mean_orbit(memory.mission, end.orbit, end.time, mass_after(burn, burn.duration))
    )
    return burn.duration, miss, end.time, last


def validate_table(cell: Cell[TransferMemory], duration: float, substeps: int) -> int:
    return validate(cell[0], _at_the_start(cell[0], duration, substeps)[0], CRUISE_SHARE).value


def note_basis(cell: Cell[TransferMemory], duration: float, substeps: int) -> None:
    """The corrector's, for the latest flight."""
    choose_basis(cell[0].transfer_work, _at_the_start(cell[0], duration, substeps)[0])


def _at_the_start(memory: TransferMemory, duration: float, substeps: int) -> tuple[Burn, Orbit]:
    mission, mass_kg = memory.mission, memory.estimate.mass_kg
    start = path_after(memory, mission.limits.start_delay_s, 0.0)
    mean = mean_orbit(mission, start.orbit, start.time, mass_kg)
    return burn_from(
        Burn(start, mass_kg, engine_of(mission, 1.0, mass_kg), 0.0, 0.0, 0), mean, 0.0, duration, substeps
    ), mean
