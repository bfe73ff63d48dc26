"""Everything that guidance remembers. A snapshot is this record, field by field."""

from typing import Annotated

from guidance.core.algebra import Vector
from guidance.core.records import Floats

EVENT_CAPACITY = 32
ESTIMATED = 6  # the orbit's four states, then the thrust felt along and across the command, over nominal
GAIN_ALONG, GAIN_ACROSS = 4, 5


class Mission:
    """Set at start-up; only the target changes."""

    law: int
    thrust_n: float
    exhaust_speed_m_s: float
    initial_mass_kg: float
    dry_mass_kg: float
    radius_km: float
    rate_rad_s: float
    epoch_s: float
    axes: Annotated[Floats, 3, 3]  # rows, in the navigation frame: longitude zero at the epoch, 90 deg east, the pole
    target_longitude: float  # not wrapped: whole turns say which way round
    floor_dr: float
    tolerance_da: float
    tolerance_eccentricity: float
    tolerance_longitude: float
    step_s: float
    resolve_period_s: float
    max_navigation_age_s: float
    start_delay_s: float
    min_on_s: float
    min_off_s: float


class Estimate:
    state: Annotated[Floats, ESTIMATED]  # its angle is the longitude
    covariance: Annotated[Floats, ESTIMATED, ESTIMATED]
    normal: Annotated[Floats, 3]  # of the orbit plane, in the belt's axes
    mass_kg: float
    recent_acceleration: Annotated[Floats, 2]  # radial and transverse, over the last cycle


class Screen:
    """What is needed to judge the next navigation state."""

    offered_time_s: float
    offered_position_km: Annotated[Floats, 3]
    accepted_time_s: float
    residual: Annotated[Floats, 4]  # of the last plausible state, against the estimate
    noise_variance: Annotated[Floats, 4]
    noise_samples: int
    agreeing_outliers: int
    rejection: int  # a Reason, until a state is accepted again
    rejected: int


class Solution:
    """The approved steering programme, advanced by the thrust that has been delivered."""

    time_s: float  # thrust before this moment is already accounted for
    orbit: Annotated[Floats, 4]
    costates: Annotated[Floats, 4]
    acceleration: float
    flow: float
    to_go_s: float
    to_reversal_s: float  # tangential law only
    whole_s: float  # the longest time to go since the target was set
    approved_time_s: float
    is_current: bool  # false once the flight has left it


class Thruster:
    available: bool
    firing: bool
    lit_time_s: float  # when thrust began, or is expected to
    off_time_s: float


class Output:
    """The command in force."""

    thrust: bool
    radial: float
    transverse: float
    duration_s: float
    ends_burn: bool


class Status:
    mode: int
    abort_reason: int
    time_s: float
    time_rejected: bool
    solution_old: bool
    attempt_time_s: float  # of the last re-solve
    failures_in_a_row: int
    refusals_in_a_row: int  # for lack of propellant or height
    missed_cut_offs: int
    resolves: int
    failed_resolves: int
    most_evaluations: int


class Events:
    count: int
    ring: Annotated[Floats, EVENT_CAPACITY, 4]  # time in seconds, kind, detail, value


class Memory:
    mission: Mission
    estimate: Estimate
    screen: Screen
    solution: Solution
    thruster: Thruster
    output: Output
    status: Status
    events: Events


def read(array: Floats) -> Vector:
    return (array[0], array[1], array[2], array[3])


def write(array: Floats, vector: Vector) -> None:
    for k in range(4):
        array[k] = vector[k]
