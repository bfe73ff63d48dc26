"""A new station."""

from guidance.core.codes import Reason
from guidance.core.elementary import TAU, wrap
from guidance.core.executive.approval import ARRIVAL_SHARE
from guidance.core.memory import Memory
from guidance.core.station.estimator import is_within, present_miss
from guidance.core.station.replan import replan
from guidance.core.workspace import Workspace


def retarget(memory: Memory, work: Workspace, longitude_deg: float) -> Reason:
    """Go to a longitude, the shorter way round from here, but only if a programme for it is approved."""
    mission, solution = memory.mission, memory.solution
    if not abs(longitude_deg) <= 360.0:
        return Reason.BAD_VALUE
    here = present_miss(memory).mean_longitude + mission.target_longitude
    former_target = mission.target_longitude
    mission.target_longitude = here + wrap(longitude_deg * (TAU / 360.0) - here)
    if is_within(memory, ARRIVAL_SHARE):
        solution.to_go_s, solution.is_current = 0.0, False
        return Reason.NONE
    verdict = replan(memory, work, False, False)
    if verdict != Reason.NONE:
        mission.target_longitude = former_target
    return verdict
