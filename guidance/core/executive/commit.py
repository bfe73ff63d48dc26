"""A solver proposes, and the executive commits. Every new solution passes through here, whatever asked for it."""

from typing import NamedTuple

from guidance.core.actuator.command import cancel_end_of_burn
from guidance.core.actuator.state import set_regular_cycle
from guidance.core.actuator.timing import next_start
from guidance.core.approval import approve
from guidance.core.astro.engine import engine_of
from guidance.core.astro.forces import spacecraft_of
from guidance.core.codes import ArrivalCheck, EventKind, Submode, Validity
from guidance.core.executive.events import log
from guidance.core.interface import CRUISE_SHARE, TERMINAL_SHARE, Purpose, Request
from guidance.core.maneuvers.kinds import pacing, solve
from guidance.core.math.vectors import read3
from guidance.core.memory import Memory, Status
from guidance.core.navigation.estimate import discount_correction
from guidance.core.navigation.prediction import orbit_after_burn
from guidance.core.navigation.state import Navigator
from guidance.core.navigation.thrust import mean_gain, propellant_kg
from guidance.core.progress import time_to_go_s
from guidance.core.storage.copying import store_candidate


class Result(NamedTuple):
    """The verdict on a candidate, and what is to be stored with it."""

    verdict: int  # a Reason, which is NONE if it is approved
    start_s: float
    to_go_s: float
    pauses_s: float
    cycled_from_s: float


def solve_and_approve(memory: Memory, purpose: Purpose) -> Result:
    """Have the manoeuvre's solver change the candidate. The solution that is being flown stays as it is."""
    request = _request_for(memory, purpose)
    proposal = solve(memory, request)
    count_evaluations(memory.status, proposal.evaluations)
    verdict = approve(memory.mission, proposal.assessment)
    return Result(verdict.value, request.start_s, proposal.to_go_s, proposal.pauses_s, proposal.cycled_from_s)


def count_evaluations(status: Status, evaluations: int) -> None:
    status.most_evaluations = max(status.most_evaluations, evaluations)


def _request_for(memory: Memory, purpose: Purpose) -> Request:
    mission, navigator, output = memory.mission, memory.navigator, memory.actuator.output
    now_s, is_correction = navigator.clock.time_s, purpose == Purpose.CORRECTION
    start_s, burn_s = next_start(mission, memory.actuator, now_s, not is_correction)
    if is_correction and not output.thrust:
        start_s = max(start_s, memory.progress.time_s)
    orbit = orbit_after_burn(mission, navigator, start_s - burn_s - now_s, burn_s, read3(output.direction))
    mass_kg = navigator.mass_kg - propellant_kg(mission, navigator, output.thruster, burn_s)
    engine = engine_of(mission, mean_gain(mission, navigator), mass_kg)
    share = TERMINAL_SHARE if memory.status.submode == Submode.TERMINAL else CRUISE_SHARE
    return Request(purpose, share, start_s, burn_s, orbit, spacecraft_of(navigator.areas, mass_kg), engine)


def store(memory: Memory, result: Result) -> None:
    """Make the approved candidate the solution."""
    store_candidate(memory)
    progress = memory.progress
    progress.to_go_s, progress.pauses_s = result.to_go_s, result.pauses_s
    progress.lost_thrust_s = 0.0
    set_regular_cycle(memory.actuator, result.cycled_from_s)


def commit(memory: Memory, result: Result, solved_with: Navigator) -> None:
    """Store the approved candidate and follow it. `solved_with` is navigation as the solver saw it."""
    progress, status = memory.progress, memory.status
    store(memory, result)
    progress.validity, progress.arrival_check = Validity.FOLLOWED.value, ArrivalCheck.NOT_DUE.value
    progress.time_s, progress.approved_time_s = result.start_s, memory.navigator.clock.time_s
    progress.whole_s = max(progress.whole_s, progress.to_go_s)
    if pacing(memory).is_receding:
        status.missed_cut_offs = 0
    if progress.has_waited:  # The wait for navigation has ended in a miss.
        status.missed_cut_offs += 1
    progress.has_waited = False
    progress.failures_in_a_row = status.refusals_in_a_row = 0
    status.resolves += 1
    cancel_end_of_burn(memory.actuator)
    discount_correction(memory.navigator, solved_with.accumulated_correction)
    log(memory, EventKind.RESOLVED, 0, progress.time_s + time_to_go_s(progress))
