"""What a solution asks of the thruster. It says nothing of whether the limits allow that."""

import math
from enum import IntEnum
from typing import NamedTuple

from guidance.core.math.vectors import Triple


class Interval(NamedTuple):
    """In seconds from now. It is in force if its start is not above 0, and both are infinite if there is none."""

    start_s: float
    end_s: float


NEVER = Interval(math.inf, math.inf)


class CutOff(IntEnum):
    """How the solution's last burn ends."""

    AT_A_COAST = 0  # like any other burn
    ON_TIME = 1  # after `left_s`
    AT_THE_TARGET = 2  # about then, when the orbit is nearest to the target's


class Demand(NamedTuple):
    """The thrust that a solution wants now."""

    direction: Triple  # In RTN, of any length. If it is zero, the present direction is kept.
    hold_s: float  # for how long one direction serves
    longest_s: float  # the longest that a command may last, even so
    largest_lag: float  # Thrust is not worth having if the pointing lags the direction by more than this angle.
    cut_off: CutOff
    left_s: float  # until that cut-off
    change_in_s: float  # until it wants another fixed thruster, if that is within this cycle, and otherwise infinite
