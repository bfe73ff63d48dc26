"""What guidance remembers in every manoeuvre. Each kind adds a record of its own, and its solver's scratch memory."""

from typing import Annotated

from guidance.core.records import Floats

EVENT_CAPACITY = 32
MAX_WINDOWS = 32
MAX_DIRECTIONS = 12
REMEMBERED_BURNS = 48
STATES = 6
ESTIMATED = STATES + 2  # then the thrust along and across the command, over nominal
GAIN_ALONG, GAIN_ACROSS = -2, -1
LONG_AGO_S = 1e9


class Environment:
    """The force model."""

    has_forces: bool
    has_reference: bool  # an orbit that does not manoeuvre is propagated beside the satellite's
    epoch_days: float  # of Terrestrial Time since J2000
    pressure_area_m2: float  # times the reflectivity
    drag_area_m2: float  # times the drag coefficient


class Limits:
    start_delay_s: float
    min_on_s: float
    min_off_s: float
    max_slew_rad_s: float  # these three are 0 for no limit
    max_on_s: float
    duty_window_s: float
    duty_budget_s: float  # of thrust, in any such window
    cycle_s: float  # a regular cycle of burns and rests that keeps those limits
    cycle_on_s: float
    is_cycled: bool  # thrust is confined to that cycle
    cycled_from_s: float
    direction_count: int  # 0: it can thrust along any
    directions: Annotated[Floats, MAX_DIRECTIONS, 3]
    avoids_eclipse: bool
    window_count: int
    windows_s: Annotated[Floats, MAX_WINDOWS, 2]  # the start and end of each span in which thrust is forbidden


class Mission:
    """Set at start-up, but for the cycle of rests."""

    kind: int
    thrust_n: float
    exhaust_speed_m_s: float
    initial_mass_kg: float
    dry_mass_kg: float
    radius_km: float  # the unit of length
    rate_rad_s: float
    epoch_s: float
    axes: Annotated[Floats, 3, 3]  # rows, in the navigation frame: longitude zero at the epoch, 90 deg east, the pole
    noise_unit_km: float  # navigation noise is assumed as on an orbit of this radius
    floor_dr: float
    tolerance_da: float
    tolerance_eccentricity: float
    tolerance_angle: float  # of the longitude, or of the plane
    step_s: float
    resolve_period_s: float  # 0: open loop
    max_navigation_age_s: float
    environment: Environment
    limits: Limits


class Clock:
    """What is needed to judge the next time stamp."""

    stamp_s: float  # these two are the latest seen, believed or not
    fix_time_s: float
    tick_s: float  # between the last two stamps
    steady_ticks: int
    stalls: int
    hold_s: float  # of the last reply
    held_s: float  # of all replies since the time last moved on
    uncounted_burn_s: float  # delivered since then
    fault: int  # a Reason, until a stamp is believed again


class Estimate:
    state: Annotated[Floats, ESTIMATED]  # position and velocity in the mission's axes, then the thrust
    covariance: Annotated[Floats, ESTIMATED, ESTIMATED]
    true_longitude: float  # counts the whole turns, which a position cannot
    reference: Annotated[Floats, STATES]  # its equinoctial elements
    surprise: Annotated[Floats, STATES]  # how far navigation has moved the slow elements since the last solution
    mass_kg: float
    recent_acceleration: Annotated[Floats, 3]  # in RTN, over the last cycle


class Screen:
    """What is needed to judge the next navigation state."""

    offered_time_s: float
    offered_position_km: Annotated[Floats, 3]
    accepted_time_s: float
    residual: Annotated[Floats, STATES]  # of the last plausible state, against the estimate
    noise_variance: Annotated[Floats, STATES]
    noise_samples: int
    agreeing_outliers: int
    rejection: int  # a Reason, until a state is accepted again
    rejected: int


class Solution:
    """The progress of the approved solution. It advances with the thrust delivered, and through its planned coasts."""

    time_s: float  # it has advanced to this moment, or begins then
    resume_s: float  # the end of the planned coast, start-up included
    to_go_s: float
    pauses_s: float  # expected on the way, and not counted in to_go_s
    whole_s: float  # the longest time to go since the target was set
    approved_time_s: float
    learning_since_s: float  # when thrust last began other than after a planned coast
    ignores_no_thrust: bool  # it was planned without them, so it stands still in eclipses and windows
    is_current: bool  # false once the flight has left it


class History:
    """The latest burns, oldest first: the start, the end, and the seconds of thrust between them."""

    count: int
    burns_s: Annotated[Floats, REMEMBERED_BURNS, 3]


class Thruster:
    available: bool
    firing: bool
    lit_time_s: float  # when thrust began, or is expected to
    off_time_s: float
    history: History


class Output:
    """The command in force."""

    thrust: bool
    direction: Annotated[Floats, 3]  # in RTN
    duration_s: float
    ends_burn: bool


class Status:
    submode: int
    abort_reason: int
    time_s: float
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


class FilterWork:
    transition: Annotated[Floats, ESTIMATED, ESTIMATED]
    product: Annotated[Floats, ESTIMATED, ESTIMATED]
    measured: Annotated[Floats, STATES]  # these three are of the navigation state being screened
    residual: Annotated[Floats, STATES]
    change: Annotated[Floats, STATES]  # of the residual, since the last one


class Memory:
    """Nothing in a record whose name ends in `work` outlives a call, so a snapshot leaves those out."""

    mission: Mission
    clock: Clock
    estimate: Estimate
    screen: Screen
    solution: Solution
    thruster: Thruster
    output: Output
    status: Status
    events: Events
    filter_work: FilterWork


def canonical_time(mission: Mission, time_s: float) -> float:
    return (time_s - mission.epoch_s) * mission.rate_rad_s


def is_open_loop(mission: Mission) -> bool:
    return mission.resolve_period_s == 0.0


def is_plain(mission: Mission) -> bool:
    """Whether there are two bodies only, and thrust is never forbidden."""
    limits = mission.limits
    return not (mission.environment.has_forces or limits.avoids_eclipse or limits.window_count > 0 or limits.is_cycled)
