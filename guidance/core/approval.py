"""The one approval, which a solution of any kind must pass before it is flown."""

import math
from typing import NamedTuple

from guidance.core.codes import Reason
from guidance.core.mission import Mission


class Assessment(NamedTuple):
    """What a check flight of a solution shows. It takes nothing on the solver's word."""

    is_converged: bool  # The flight is whole, and ends near enough to the target.
    keeps_limits: bool  # Its burns are neither too short nor too long, and keep the duty cycle.
    can_turn: bool  # The slew limit lets the satellite follow it.
    final_mass_kg: float
    lowest_dr: float  # its lowest radius, less 1


NOT_CONVERGED = Assessment(False, True, True, 0.0, 0.0)
NEEDS_NO_THRUST = Assessment(True, True, True, math.inf, math.inf)  # Neither the tank nor the floor can refuse it.


def approve(mission: Mission, assessment: Assessment) -> Reason:
    """Why the solution must not be flown. NONE approves it."""
    if not (assessment.is_converged and assessment.keeps_limits):
        return Reason.NOT_CONVERGED
    if not assessment.can_turn:
        return Reason.TOO_FAST_A_TURN
    if assessment.final_mass_kg < mission.dry_mass_kg:
        return Reason.PROPELLANT_RESERVE
    if is_below_floor(mission, assessment.lowest_dr):
        return Reason.ALTITUDE_FLOOR
    return Reason.NONE


def is_below_floor(mission: Mission, dr: float) -> bool:
    return dr < mission.floor_dr
