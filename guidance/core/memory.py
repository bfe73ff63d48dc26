"""What guidance remembers in every manoeuvre. Each kind adds a record of its own, and its solver's scratch memory."""

from typing import Annotated

from guidance.core.codes import Reason, Stage, Submode
from guidance.core.records import (
    LARGEST,
    NOT_NAN,
    NOT_NEGATIVE,
    NOT_STORED,
    UNCHECKED,
    UNIT_VECTORS,
    UP_TO_ONE,
    Between,
    Floats,
    NotNegative,
    Positive,
    Unbounded,
)

EVENT_CAPACITY = 32
MAX_WINDOWS = 32
MAX_DIRECTIONS = 12
REMEMBERED_BURNS = 48
STATES = 6
# After the orbit's elements, the filter has the thrust along and across the command, over nominal; the areas for drag
# and solar pressure, times their coefficients; and the lasting errors of navigation's position and velocity.
GAIN_ALONG, GAIN_ACROSS, DRAG_AREA, PRESSURE_AREA, LASTING_ERROR = range(STATES, STATES + 5)
DYNAMIC, ESTIMATED = LASTING_ERROR, LASTING_ERROR + STATES
TRACK_LENGTH, TRACK_COLUMNS = 96, 12
LONG_AGO_S = 1e9
ORBIT_FIRST = Between(0.0, LARGEST, ESTIMATED)  # the first element, the semi-latus rectum, is not negative
COVARIANCE = Between(-1e-18, LARGEST, ESTIMATED + 1)  # nor is a variance, beyond rounding
Mass = Annotated[float, Between(1e-6, 1e8)]  # wider than a Vehicle may have


class Environment:
    """The force model."""

    has_forces: bool
    has_reference: bool  # an orbit that does not manoeuvre is propagated beside the satellite's
    epoch_days: float  # of Terrestrial Time since J2000
    pressure_area_m2: float  # times the reflectivity. These two are as told, until navigation shows otherwise
    drag_area_m2: float  # times the drag coefficient


class Limits:
    start_delay_s: NotNegative
    min_on_s: NotNegative
    min_off_s: NotNegative
    max_slew_rad_s: NotNegative  # these three are 0 for no limit
    max_on_s: NotNegative
    duty_window_s: NotNegative
    duty_budget_s: NotNegative  # of thrust, in any such window
    cycle_s: NotNegative  # a regular cycle of burns and rests that keeps those limits
    cycle_on_s: NotNegative
    is_cycled: bool  # thrust is confined to that cycle
    cycled_from_s: float
    direction_count: Annotated[int, range(MAX_DIRECTIONS + 1)]  # 0: it can thrust along any
    directions: Annotated[Floats, MAX_DIRECTIONS, 3, UP_TO_ONE]
    avoids_eclipse: bool
    window_count: Annotated[int, range(MAX_WINDOWS + 1)]
    windows_s: Annotated[Floats, MAX_WINDOWS, 2]  # the start and end of each span in which thrust is forbidden


class Source:
    """What the host says of its navigation. Each is 0 if it says nothing."""

    period_s: NotNegative
    latency_s: NotNegative
    correlation_s: NotNegative
    sigma_m: NotNegative


class Mission:
    """Set at start-up, but for the areas, the tolerances and the cycle of rests."""

    kind: int
    thrust_n: Positive
    exhaust_speed_m_s: Positive
    initial_mass_kg: Mass
    dry_mass_kg: NotNegative
    radius_km: Positive  # the unit of length
    rate_rad_s: Positive
    epoch_s: float
    # Its rows, in the navigation frame, are longitude zero at the epoch, 90 deg east, and the pole.
    axes: Annotated[Floats, 3, 3, UNIT_VECTORS]
    noise_unit_km: Positive  # navigation noise is assumed as on an orbit of this radius
    floor_dr: float
    tolerance_da: NotNegative  # these three are as given, less what the estimate's own uncertainty takes
    tolerance_eccentricity: NotNegative
    tolerance_angle: NotNegative  # of the longitude, or of the plane
    step_s: Annotated[float, Between(0.01, 1e5)]
    resolve_period_s: NotNegative  # 0: open loop
    max_navigation_age_s: Positive
    max_stall_s: Positive
    given_tolerances: Annotated[Floats, 3, NOT_NEGATIVE]
    given_areas_m2: Annotated[Floats, 2]  # for drag and for solar pressure
    source: Source
    environment: Environment
    limits: Limits


class Clock:
    """What is needed to judge the next time stamp."""

    stamp_s: Unbounded  # these two are the latest seen, believed or not
    fix_time_s: Unbounded
    tick_s: float  # between the last two stamps
    steady_ticks: int
    stalls: int
    hold_s: NotNegative  # of the last reply
    held_s: NotNegative  # of all replies since the time last moved on
    uncounted_burn_s: NotNegative  # delivered since then
    fault: Annotated[int, Reason]  # until a stamp is believed again
    fix_age_s: float  # the least of any navigation state after the first, or LONG_AGO_S until there is one
    unconfirmed_step_s: float  # a step of the clock that was believed with no navigation to confirm it, or 0
    is_refuted: bool  # navigation has contradicted the clock, which has run on steadily since


class Host:
    """How the host times its calls."""

    period_s: NotNegative  # it holds every command this long, however short. 0 if it has not been seen to
    times_commands: bool  # it has been seen to call again as soon as a short command ended
    late_cycle_s: float  # the length of the last cycle if that outlasted its command, and otherwise 0


class Belief:
    """The filter at one time. Its covariance is of a deviation, which has a time in the place of the longitude."""

    time_s: float
    state: Annotated[Floats, ESTIMATED, ORBIT_FIRST]  # it begins with the equinoctial elements
    covariance: Annotated[Floats, ESTIMATED, ESTIMATED, COVARIANCE]
    disturbance: Annotated[Floats, STATES, STATES]  # what unit white acceleration would add, since the last state
    elapsed: float  # these two are since then too
    delta_v: float
    unrest: NotNegative  # the white acceleration that navigation has shown, beyond the model's


class Track:
    """The estimate's path since the last state that it took in, so that a late one can be met at its own time."""

    anchor: Belief  # at the start of the first leg
    count: Annotated[int, range(TRACK_LENGTH + 1)]
    legs: Annotated[Floats, TRACK_LENGTH, TRACK_COLUMNS]


class Estimate:
    now: Belief
    mass_kg: Mass
    surprise: Annotated[Floats, STATES]  # how far navigation has moved the slow elements since the last solution
    impulse: Annotated[Floats, 3]  # announced for the coming cycle, in RTN
    impulse_variance: NotNegative
    track: Track


class Noise:
    """What has been learned of navigation's errors."""

    white: Annotated[Floats, STATES, NOT_NEGATIVE]  # the variances of position and velocity, in frequent states
    samples: int
    interval_s: float  # the mean, between those
    residual: Annotated[Floats, STATES]  # of the last one, against the estimate
    walk: Annotated[Floats, 3]  # a fading sum of the steps in its position error
    walk_variance: NotNegative
    step_variance: NotNegative  # half the mean square of those steps. Unlike `white`, it has no floor
    bias_bound: NotNegative  # the square of the largest bias of position that is allowed for
    ground: Annotated[Floats, 4]  # in ground solutions, of the size, the shape, the plane and the place on the orbit
    ground_weights: Annotated[Floats, 4]


class Reference:
    """The orbit that a phase is counted from: a twin that is only propagated, or a real satellite."""

    is_real: bool
    states: int  # taken in so far
    outliers: int  # in a row
    interval_s: float  # between the last two
    areas_m2: Annotated[Floats, 2]  # for predictions
    now: Belief
    anchor: Belief  # at its last state
    noise: Noise


class Screen:
    """What is needed to judge the next navigation state."""

    offered_time_s: Unbounded
    offered_position_km: Annotated[Floats, 3, NOT_NAN]
    accepted_time_s: float
    overdue_age_s: float  # at this age of that state, the next one is missing
    deviation: Annotated[Floats, STATES, UNCHECKED]  # of the last outlier
    agreeing_outliers: int
    trend: Annotated[Floats, STATES]  # a fading mean of the residuals, in standard deviations
    strain: float  # a fading count of the states that took a disturbance to explain
    rejection: Annotated[int, Reason]  # until a state is accepted again
    rejected: int
    noise: Noise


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
    is_complete: bool  # it was flown to its end


class History:
    """The latest burns, oldest first: the start, the end, and the seconds of thrust between them."""

    count: Annotated[int, range(REMEMBERED_BURNS + 1)]
    burns_s: Annotated[Floats, REMEMBERED_BURNS, 3]


class Thruster:
    available: bool
    firing: bool
    is_assumed: bool  # its latest thrust was not reported, so only navigation can show that there was any
    lit_time_s: float  # when thrust began, or is expected to
    off_time_s: float
    history: History


class Guard:
    """The last guard's own count of the propellant. It takes nothing from the filter or from the judged time."""

    start_mass_kg: float  # the least that the satellite can have weighed when the manoeuvre began
    planned_kg: float
    is_over_budget: bool
    commanded_s: NotNegative  # of thrust since then, going by the commands
    reported_s: NotNegative  # the same, going by the reported impulse
    stamp_s: Unbounded  # the last finite time stamp, believed or not
    tick_s: Unbounded  # the last step forward of the stamps
    counted_ahead_s: NotNegative  # counted while the stamps stood still, and to be taken off their next step
    thrust: bool  # these two are the command in force
    duration_s: float
    on_s: float  # since thrust was last commanded off
    was_firing: bool  # by the last report


class Output:
    """The command in force."""

    thrust: bool
    direction: Annotated[Floats, 3, UNIT_VECTORS]  # in RTN
    duration_s: float
    ends_burn: bool


class Status:
    submode: Annotated[int, Submode]
    abort_reason: Annotated[int, Reason]
    time_s: float
    solution_old: bool
    attempt_time_s: float  # of the last re-solve
    failures_in_a_row: int
    refusals_in_a_row: int  # for lack of propellant or height
    missed_cut_offs: int
    awaits_navigation: bool  # it may have arrived, and cannot tell yet
    has_waited: bool  # for that, since the last solution
    stalled_s: float  # spent without progress, since thrust was last delivered
    resolves: int
    failed_resolves: int
    most_evaluations: int


class Background:
    """A re-solve that runs on a copy of the memory."""

    stage: Annotated[int, Stage]
    serial: int  # these three tell the latest copy from any other
    began_s: float
    fingerprint: float  # of the whole state when the copy was made
    had_thrust: bool  # these three are as they were then
    was_current: bool
    surprise: Annotated[Floats, STATES]
    burn_s: float  # delivered since
    lead_s: float  # the time that the next one is expected to take, with some to spare
    verdict: Annotated[int, Reason]  # these two are the copy's
    latest_s: Unbounded  # by which its solution must be followed


class Events:
    count: int
    ring: Annotated[Floats, EVENT_CAPACITY, 4, UNCHECKED]  # time in seconds, kind, detail, value


class Uptime:
    cycles: int  # since the state was loaded. It is 0 in the first cycle after a reboot


class Checksums:
    """Of the stored records as the last call left them. They depend on the processor's order of bytes."""

    common: int  # of those that every kind of manoeuvre has
    own: int


class Exchange:
    """The arrays that go in or out with a call."""

    vector: Annotated[Floats, STATES]  # a position and a velocity in km and km/s, or an impulse in m/s
    has_covariance: bool
    covariance: Annotated[Floats, STATES, STATES]  # in the navigation frame


class FilterWork:
    mission: Mission  # with other areas
    transition: Annotated[Floats, STATES, DYNAMIC]
    product: Annotated[Floats, STATES, ESTIMATED]
    gauss: Annotated[Floats, STATES, 3]  # the deviation that a unit impulse along each axis of RTN makes
    slopes: Annotated[Floats, STATES, STATES]  # of the deviation, by position and velocity
    modes: Annotated[Floats, STATES, STATES]  # of the deviation, by the slow elements
    given: Annotated[Floats, STATES, STATES]  # from here on, of the navigation state being screened
    noise: Annotated[Floats, STATES, STATES]
    root: Annotated[Floats, STATES, STATES]  # the Cholesky factor of its residual's covariance
    measured: Annotated[Floats, STATES]
    deviation: Annotated[Floats, STATES]
    whitened: Annotated[Floats, STATES]
    correction: Annotated[Floats, ESTIMATED]


class Memory:
    """Nothing in a record whose name ends in `work` outlives a call, so a snapshot leaves those out."""

    mission: Mission
    clock: Clock
    host: Host
    estimate: Estimate
    reference: Reference
    screen: Screen
    solution: Solution
    thruster: Thruster
    guard: Guard
    output: Output
    status: Status
    background: Background
    events: Events
    uptime: Annotated[Uptime, NOT_STORED]
    checksums: Annotated[Checksums, NOT_STORED]
    exchange_work: Exchange
    filter_work: FilterWork


def canonical_time(mission: Mission, time_s: float) -> float:
    return (time_s - mission.epoch_s) * mission.rate_rad_s


def is_open_loop(mission: Mission) -> bool:
    return mission.resolve_period_s == 0.0


def is_plain(mission: Mission) -> bool:
    """Whether there are two bodies only, and thrust is never forbidden."""
    limits = mission.limits
    return not (mission.environment.has_forces or limits.avoids_eclipse or limits.window_count > 0 or limits.is_cycled)
