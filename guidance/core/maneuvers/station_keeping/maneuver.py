"""Station keeping as the executive sees it. It arrives when its time is over, with the satellite in the box."""

from guidance.core.astro.slow_elements import AXIS, MEAN_LONGITUDE, F, G, H, K
from guidance.core.codes import Reason
from guidance.core.constraints.no_thrust import NEAR_S
from guidance.core.maneuvers.interface import Maneuver, Pacing, Request
from guidance.core.maneuvers.station_keeping.box import watch_box
from guidance.core.maneuvers.station_keeping.ignitions import note_ignition
from guidance.core.maneuvers.station_keeping.memory import ACROSS, ALONG, KeepingMemory
from guidance.core.maneuvers.station_keeping.offsets import mean_offsets
from guidance.core.maneuvers.station_keeping.resolve import solve_horizon
from guidance.core.math.elementary import norm2
from guidance.core.math.vectors import ZERO, Triple
from guidance.core.memory import canonical_time
from guidance.core.navigation.estimator import estimated_orbit
from guidance.core.navigation.uncertainty import Sigmas
from guidance.core.scheduling.following import (
    advance_schedule,
    next_scheduled_coast_s,
    point_to_next_arc,
    steer_by_schedule,
)

FLOWN_SHARE = 0.5  # of each horizon


def _retarget(memory: KeepingMemory, longitude_deg: float, request: Request) -> Reason:
    """Another station is reached by handing over to a station change."""
    return Reason.WRONG_MODE


def _pacing(memory: KeepingMemory) -> Pacing:
    """A burn is flown to its end."""
    mission = memory.mission
    age = (memory.status.time_s - memory.course.solved_s) * mission.rate_rad_s
    is_due = age > FLOWN_SHARE * memory.horizon or _has_strayed(memory)
    return Pacing(mission.resolve_period_s, memory.output.thrust or not is_due, 1.0, True)


def _has_strayed(memory: KeepingMemory) -> bool:
    """Whether navigation has since moved the orbit by more than is worth a burn."""
    policy, surprise, box = memory.policy, memory.estimate.surprise, memory.slot.box
    place = surprise[MEAN_LONGITUDE] - 1.5 * surprise[AXIS] * FLOWN_SHARE * policy.horizon
    return bool(
        abs(surprise[AXIS]) > policy.size_tolerance
        or norm2(surprise[F], surprise[G]) > policy.eccentricity_tolerance
        or (box[ACROSS] > 0.0 and 2.0 * norm2(surprise[H], surprise[K]) > policy.tilt_tolerance)
        or (box[ALONG] > 0.0 and abs(place) > policy.place_tolerance)
    )


def _advance(memory: KeepingMemory, elapsed_s: float, coast_s: float, burn_s: float) -> None:
    advance_schedule(memory, memory.course, elapsed_s, coast_s, burn_s)
    note_ignition(memory)
    watch_box(memory, elapsed_s)


def _next_coast_s(memory: KeepingMemory) -> tuple[float, float]:
    return next_scheduled_coast_s(memory, memory.course)


def _steer(memory: KeepingMemory, until_pause_s: float, free_turn: float) -> bool:
    return steer_by_schedule(memory, memory.course, until_pause_s, free_turn)


def _point_ahead(memory: KeepingMemory, pause_s: float, free_turn: float) -> None:
    point_to_next_arc(memory, memory.course, free_turn)


def _has_arrived(memory: KeepingMemory, pause_s: float) -> bool:
    is_over = memory.status.time_s >= memory.mission.epoch_s + memory.slot.duration_s - NEAR_S
    return is_over and not memory.watch.is_outside


def _errors(memory: KeepingMemory) -> tuple[float, float, float]:
    mission, estimate = memory.mission, memory.estimate
    now = canonical_time(mission, memory.status.time_s)
    offsets = mean_offsets(mission, memory.slot, estimated_orbit(estimate), now, estimate.mass_kg)
    return offsets.mean_longitude, offsets.a, norm2(offsets.f, offsets.g)


def _judged_by(memory: KeepingMemory, sigmas: Sigmas) -> Triple:
    """The planner has left room in the box for the estimate's errors."""
    return ZERO


STATION_KEEPING = Maneuver(
    KeepingMemory,
    solve_horizon,
    _retarget,
    _pacing,
    _advance,
    _next_coast_s,
    _steer,
    _point_ahead,
    _has_arrived,
    _errors,
    _judged_by,
)
