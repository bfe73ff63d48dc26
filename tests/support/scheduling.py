"""The scheduler's stages in one function, so that a test compiles them once."""

from guidance.core.mission import Mission
from guidance.core.scheduling.polish import WHOLE_RADIUS
from guidance.core.scheduling.relaxation import COLD, Objective, relax
from guidance.core.scheduling.rests import make_flyable
from guidance.core.scheduling.schedule import Scheduler
from guidance.core.scheduling.search import improve
from guidance.core.scheduling.timing import round_off

BURN_PRICE = 0.001  # the share of the delta-v that a burn must save


def schedule_burns(mission: Mission, work: Scheduler) -> bool:
    """False if the conditions are out of reach."""
    if relax(mission, work, Objective.CHEAPEST, COLD).reach == 0.0:
        return False
    round_off(mission, work)
    make_flyable(mission, work)
    improve(mission, work, WHOLE_RADIUS, BURN_PRICE * work.least_delta_v, BURN_PRICE * work.least_delta_v)
    return True
