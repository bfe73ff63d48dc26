"""What guidance remembers of station keeping."""

from typing import Annotated

from guidance.core.memory import Memory
from guidance.core.records import Floats
from guidance.core.scheduling.schedule import Course, Scheduler

ALONG, ACROSS, HEIGHT = range(3)  # the sides of a box: longitude or phase, latitude, and semi-major axis
DAILY_IGNITIONS = 4


class Slot:
    """The middle of the box. In low orbit it goes round at a steady rate, as a satellite with no drag would."""

    is_geostationary: bool
    longitude: float  # in low orbit the phase, at the epoch
    rate: float  # these three are for low orbit
    axis: float
    counts_from_node: bool  # the phase is the mean argument of latitude, and not the mean longitude
    box: Annotated[Floats, 3]  # the half-widths; 0 leaves a side free
    duration_s: float


class Policy:
    """How the room in the box is shared out. The planner chooses it."""

    horizon: float
    eccentricity: float  # of the circle on which the perigee follows the Sun
    swing_share: float  # of the half-yearly swing of the plane, which is left alone
    eccentricity_band: float  # a miss within these two is not corrected
    tilt_band: float
    size_tolerance: float  # a miss of one of these four is worth a burn
    eccentricity_tolerance: float
    tilt_tolerance: float
    place_tolerance: float
    widest_swing: float  # of the longitude, that a schedule should have
    burn_price: float  # the delta-v that an ignition must save


class Watch:
    offsets: Annotated[Floats, 3]  # the latest; in low orbit, the means of the last whole revolution
    worst: Annotated[Floats, 3]
    is_outside: bool
    left_s: float
    seen_outside_s: float
    sample: Annotated[Floats, 3]  # in low orbit: the last one, and the integrals over the revolution so far
    integrals: Annotated[Floats, 3]
    integrated: float


class KeepingMemory(Memory):
    slot: Slot
    policy: Policy
    watch: Watch
    horizon: float  # of the stored schedule
    ignition_count: int
    ignitions_s: Annotated[Floats, DAILY_IGNITIONS]  # the latest first
    course: Course
    schedule_work: Scheduler
