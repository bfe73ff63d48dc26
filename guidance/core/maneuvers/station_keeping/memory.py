"""What guidance remembers of station keeping."""

from typing import Annotated

from guidance.core.astro.slot import LowSlot
from guidance.core.memory import Memory
from guidance.core.records import NOT_STORED, Floats
from guidance.core.scheduling.schedule import BurnPlan, Scheduler

ALONG, ACROSS, HEIGHT = range(3)  # the sides of a box: longitude or phase, latitude or node, and semi-major axis
DAILY_IGNITIONS = 4


class Slot(LowSlot):
    """The middle of the box. At GEO it has only a longitude and offsets."""

    is_geostationary: bool
    ahead: float  # of a real reference, if there is one. The box then moves with that satellite.
    box: Annotated[Floats, 3]  # the half-widths; 0 leaves a side free
    duration_s: float
    # At GEO, the offsets of the two vectors from their usual aims, which keep collocated satellites apart.
    eccentricity_offset: Annotated[Floats, 2]
    tilt_offset: Annotated[Floats, 2]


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
    node_lead: float  # In low orbit, the node is kept within the tilt's band as it will be so much later.
    # At GEO, the mean longitude coasts within this band. With 0, each horizon ends at rest in the middle.
    longitude_band: float
    longitude_acceleration: float  # from the Earth's gravity field


class Watch:
    """What the flight has done so far."""

    offsets: Annotated[Floats, 3]  # the latest; in low orbit, the means of the last whole revolution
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
