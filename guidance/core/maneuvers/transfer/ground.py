"""What the ground planner asks of the flight code.

The burn follows the start-up. Its table is in the workspace, and its arcs, if it has any, in the memory.
"""

import math

from guidance.core.astro.engine import engine_of
from guidance.core.astro.equinoctial import Orbit
from guidance.core.astro.propagation import mean_orbit
from guidance.core.maneuvers.interface import CRUISE_SHARE
from guidance.core.maneuvers.transfer.corrector import choose_basis, correct
from guidance.core.maneuvers.transfer.first_guess import convex_guess
from guidance.core.maneuvers.transfer.goal import Miss
from guidance.core.maneuvers.transfer.memory import TransferMemory
from guidance.core.maneuvers.transfer.path import Burn, Path, Trim, path_after, stored_trim
from guidance.core.maneuvers.transfer.profile import coasts
from guidance.core.maneuvers.transfer.resolve import averaged_start
from guidance.core.maneuvers.transfer.validator import validate


def guess(memory: TransferMemory) -> tuple[float, float, Orbit]:
    """The length of the burn, its revolutions, and the mean orbit that it starts from."""
    burn = _at_the_start(memory, 0.0, 0)
    mean = mean_orbit(memory.mission, burn.start.orbit, burn.start.time, burn.mass_kg)
    duration, revolutions = convex_guess(memory, memory.transfer_work, burn.start, burn.engine, mean)
    return duration, revolutions, mean


def correct_table(
    memory: TransferMemory, length: float, substeps: int, enough: float
) -> tuple[float, Trim, Miss, float, Path]:
    """Until it misses by no more than `enough`. Returns its length, trim, miss, first longitude and last cut-off."""
    burn, miss, end = correct(memory, memory.transfer_work, _at_the_start(memory, length, substeps), enough)
    return burn.length, burn.trim, miss, burn.start.orbit.longitude, end


def validate_table(memory: TransferMemory, length: float, substeps: int) -> int:
    return validate(memory, _at_the_start(memory, length, substeps), CRUISE_SHARE).value


def note_basis(memory: TransferMemory, length: float, substeps: int) -> None:
    """The corrector's, for the latest flight."""
    choose_basis(memory.transfer_work, _at_the_start(memory, length, substeps))


def _at_the_start(memory: TransferMemory, length: float, substeps: int) -> Burn:
    mission, mass_kg = memory.mission, memory.estimate.mass_kg
    start = path_after(memory, mission.limits.start_delay_s, 0.0)
    if substeps > 0:
        start = averaged_start(start, mean_orbit(mission, start.orbit, start.time, mass_kg))
    engine, due = engine_of(mission, 1.0, mass_kg), memory.arcs.due if coasts(memory) else math.inf
    return Burn(start, mass_kg, engine, 0.0, length, substeps, coasts(memory), stored_trim(memory.arcs), due)
