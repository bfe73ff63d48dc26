"""Everything that guidance remembers. A snapshot is this record, field by field."""

from typing import Annotated

from guidance.core.algebra import Vector
from guidance.core.records import Floats

EVENT_CAPACITY = 32
MAX_COAST_EDGES = 200
MAX_WINDOWS = 32
ESTIMATED = 6  # the orbit's four states, then the thrust felt along and across the command, over nominal
GAIN_ALONG, GAIN_ACROSS = -2, -1


class Coasts:
    """Where a programme chooses not to thrust: the start and the end of each coast, in order."""

    count: int
    edges: Annotated[Floats, MAX_COAST_EDGES]


class Surroundings:
    """What lies beyond the paper's two-body problem. Where none of it applies, `is_plain` spares the work."""

    is_plain: bool
    has_forces: bool
    has_eclipse: bool
    has_twin: bool  # the target is counted from a twin that does not manoeuvre, and not from the Earth
    epoch_days: float  # of Terrestrial Time since J2000
    pressure_area_m2: float  # times the reflectivity
    drag_area_m2: float  # times the drag coefficient
    max_slew_rad_s: float  # 0: no limit
    final_eccentricity: float
    final_perigee: float  # its longitude in the belt's axes
    perigee_faces_sun: bool
    window_count: int
    windows_s: Annotated[Floats, MAX_WINDOWS, 2]  # the start and end of each span in which thrust is forbidden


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
    final_da: float
    allowed_s: float  # after the epoch; 0: as soon as possible
    grace_s: float  # how late a weak thruster may arrive, where keeping the date would cost dearly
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
    surroundings: Surroundings


class Estimate:
    state: Annotated[Floats, ESTIMATED]  # its angle is the longitude
    covariance: Annotated[Floats, ESTIMATED, ESTIMATED]
    normal: Annotated[Floats, 3]  # of the orbit plane, in the belt's axes
    twin: Annotated[Floats, 4]
    twin_normal: Annotated[Floats, 3]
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
    """The approved steering programme. It advances with the thrust delivered, and through its planned pauses."""

    time_s: float  # it has advanced to this moment, or begins then
    resume_s: float  # the end of the planned pause, start-up included
    orbit: Annotated[Floats, 4]  # the two-body orbit that its costates belong to
    costates: Annotated[Floats, 4]
    acceleration: float
    flow: float
    to_go_s: float
    coasts: Coasts
    to_reversal_s: float  # tangential law only
    whole_s: float  # the longest time to go since the target was set
    approved_time_s: float
    learning_since_s: float  # when thrust last began other than after a planned pause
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


def read3(array: Floats) -> tuple[float, float, float]:
    return (array[0], array[1], array[2])


def write3(array: Floats, vector: tuple[float, float, float]) -> None:
    array[0], array[1], array[2] = vector
