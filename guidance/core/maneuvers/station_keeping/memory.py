"""What guidance remembers of station keeping."""

from typing import Annotated

from guidance.core.memory import Memory
from guidance.core.records import NOT_STORED, Floats
from guidance.core.scheduling.schedule import BurnPlan, Scheduler

ALONG, ACROSS, HEIGHT = range(3)  # the sides of a box: longitude or phase, latitude, and semi-major axis
DAILY_IGNITIONS = 4


class Slot:
    """The middle of the box. In low orbit it goes round at a steady rate, as a satellite with no drag would."""

    is_geostationary: bool
    longitude: float  # in low orbit the phase, at the epoch
    rate: float  # of that phase
    axis: float  # the mean semi-major axis, in low orbit
    counts_from_node: bool  # The phase is the mean argument of latitude, and not the mean longitude.
    box: Annotated[Floats, 3]  # the half-widths; 0 leaves a side free
    duration_s: float


class Policy:
    """How the room in the box is shared out. The planner chooses it."""

    horizon: float
    eccentricity: float  # of the circle on which the perigee follows the Sun
    swing_share: float  # of the half-yearly swing of the plane, which is left alone
    # A miss within a band is not corrected.
    eccentricity_band: float
    tilt_band: float
    # A miss of one tolerance is worth a burn.
    size_tolerance: float
    eccentricity_tolerance: float
    tilt_tolerance: float
    place_tolerance: float
    widest_swing: float  # of the longitude, that a schedule should have
    burn_price: float  # the delta-v that an ignition must save


class Watch:
    """What the flight has done so far."""

    offsets: Annotated[Floats, 3]  # the latest; in low orbit, the means of the last whole revolution
    worst: Annotated[Floats, 3]
    is_outside: bool
    left_s: float
    seen_outside_s: float
    is_short_of_thrust: bool
    sample: Annotated[Floats, 3]  # in low orbit, the last offsets
    integrals: Annotated[Floats, 3]  # of those, over the revolution so far
    integrated: float  # the time that the integrals cover
    ignition_count: int
    ignitions_s: Annotated[Floats, DAILY_IGNITIONS]  # the latest first


class KeepingSolution:
    horizon: float
    # Means along the track, in low orbit.
    drag_n: float
    most_thrust_n: float  # that the limits allow
    burns: BurnPlan


class KeepingMemory(Memory):
    slot: Slot
    policy: Policy
    watch: Watch
    solution: KeepingSolution
    candidate: Annotated[KeepingSolution, NOT_STORED]
    schedule_work: Scheduler
