"""What navigation remembers, and its scratch memory."""

from typing import Annotated

from guidance.core.codes import Reason
from guidance.core.mission import Areas, Mass
from guidance.core.records import LARGEST, NOT_NAN, NOT_NEGATIVE, UNCHECKED, Between, Floats, NotNegative, Unbounded

STATES = 6
# After the orbit's elements, the filter has the thrust along and across the command, over nominal; the areas for drag
# and solar pressure, times their coefficients; and the biases of navigation's position and velocity.
GAIN_ALONG, GAIN_ACROSS, DRAG_AREA, PRESSURE_AREA, BIAS = range(STATES, STATES + 5)
DYNAMIC = BIAS  # the number of states that the orbit depends on
ESTIMATED = BIAS + STATES
# The first so many fixed thrusters each have an error of their own on top: a vector in RTN, over the nominal thrust.
MAX_CALIBRATED = 8
THRUSTER_ERRORS = 3 * MAX_CALIBRATED
TRACK_LENGTH, TRACK_COLUMNS = 96, 12
ORBIT_FIRST = Between(0.0, LARGEST, ESTIMATED)  # The first element, the semi-latus rectum, is not negative.
COVARIANCE = Between(-1e-18, LARGEST, ESTIMATED + 1)  # Nor is a variance, beyond rounding.


class Clock:
    """The present time, and what is needed to judge the next time stamp."""

    time_s: float  # the last stamp that was accepted
    stamp_s: Unbounded  # the last stamp, accepted or not
    fix_time_s: Unbounded  # the epoch of the last navigation state, accepted or not
    tick_s: float  # between the last two stamps
    steady_ticks: int
    stalls: int  # calls in a row at which the clock stood still
    hold_s: NotNegative  # of the last command
    held_s: NotNegative  # of all commands since the time last moved on
    uncounted_burn_s: NotNegative  # of thrust delivered since then
    fault: Annotated[int, Reason]  # until a stamp is accepted again
    fix_age_s: float  # the least of any navigation state after the first, or LONG_AGO_S until there is one
    unconfirmed_step_s: float  # a step of the clock that was accepted with no navigation to confirm it, or 0
    is_refuted: bool  # Navigation has contradicted the clock, which has run on steadily since.


class Estimate:
    """The filter at one time. The covariance is of a deviation, which has a time in the place of the longitude."""

    time_s: float
    state: Annotated[Floats, ESTIMATED, ORBIT_FIRST]  # It begins with the equinoctial elements.
    covariance: Annotated[Floats, ESTIMATED, ESTIMATED, COVARIANCE]
    unit_noise: Annotated[Floats, STATES, STATES]  # what unit process noise would have added since the last update
    elapsed: float  # since the last update
    delta_v: float  # commanded since the last update
    process_noise: NotNegative  # the adaptive part: the spectral density of an acceleration that the model lacks


class Correlation:
    """The covariance of an estimate's states with the fixed thrusters' own errors."""

    cross: Annotated[Floats, ESTIMATED, THRUSTER_ERRORS]


class Calibration:
    """The filter's further states, which are the fixed thrusters' own errors. They hardly change with time."""

    errors: Annotated[Floats, THRUSTER_ERRORS]
    covariance: Annotated[Floats, THRUSTER_ERRORS, THRUSTER_ERRORS]
    with_estimate: Correlation  # the present one
    with_anchor: Correlation  # the track's


class Track:
    """The estimate's path since the last update, so that a late state can be taken in at its own epoch."""

    anchor: Estimate  # at the start of the first leg
    count: Annotated[int, range(TRACK_LENGTH + 1)]
    legs: Annotated[Floats, TRACK_LENGTH, TRACK_COLUMNS]


class Noise:
    """The measurement noise that has been learned."""

    white: Annotated[Floats, STATES, NOT_NEGATIVE]  # the variances of position and velocity, in frequent states
    samples: int
    interval_s: float  # the mean time between frequent states
    residual: Annotated[Floats, STATES]  # of the last state, against the estimate
    walk: Annotated[Floats, 3]  # a fading sum of the steps in the residual of position
    walk_variance: NotNegative
    step_variance: NotNegative  # Half the mean square of those steps. Unlike `white`, it has no floor.
    bias_bound: NotNegative  # the square of the largest bias of position that is allowed for
    mean_velocity_bias: Annotated[Floats, 3]  # a fading mean of the estimated bias of velocity
    ground: Annotated[Floats, 4]  # the variances of a ground solution's size, shape, plane and place on the orbit
    ground_weights: Annotated[Floats, 4]  # the number of solutions that each of those rests on


class Reference:
    """The orbit that a phase is counted from: a twin that is only propagated, or a real satellite."""

    is_real: bool
    states: int  # taken in so far
    outliers: int  # in a row
    interval_s: float  # between its last two states
    areas: Areas  # for predictions
    estimate: Estimate
    anchor: Estimate  # at its last state
    noise: Noise


class Screen:
    """What is needed to judge the next navigation state."""

    offered_time_s: Unbounded
    offered_position_km: Annotated[Floats, 3, NOT_NAN]
    accepted_time_s: float
    overdue_age_s: float  # When the accepted state is this old, the next one is missing.
    outlier: Annotated[Floats, STATES, UNCHECKED]  # the residual of the last outlier
    agreeing_outliers: int
    trend: Annotated[Floats, STATES]  # a fading mean of the residuals, in standard deviations
    disturbance_count: float  # a fading count of the states that took a disturbance to explain
    rejection: Annotated[int, Reason]  # until a state is accepted again
    rejected: int
    noise: Noise


class Navigator:
    clock: Clock
    estimate: Estimate  # at the present time
    calibration: Calibration
    mass_kg: Mass
    accumulated_correction: Annotated[Floats, STATES]  # how far the slow elements were moved since the last solution
    impulse: Annotated[Floats, 3]  # announced for the coming cycle, in RTN
    impulse_variance: NotNegative
    areas: Areas  # for predictions: the mission's, unless the estimate differs significantly
    track: Track
    reference: Reference
    screen: Screen


class Exchange:
    """A position and a velocity with their covariance, on the way from or to the host."""

    vector: Annotated[Floats, STATES]  # in km and km/s
    covariance: Annotated[Floats, STATES, STATES]  # in the navigation frame


class FilterWork:
    exchange: Exchange
    transition: Annotated[Floats, STATES, DYNAMIC]  # less the identity
    product: Annotated[Floats, STATES, ESTIMATED]
    gauss: Annotated[Floats, STATES, 3]  # the deviation that a unit impulse along each axis of RTN makes
    jacobian: Annotated[Floats, STATES, STATES]  # of the deviation, by position and velocity
    slow_jacobian: Annotated[Floats, STATES, STATES]  # of the deviation, by the slow elements
    correction: Annotated[Floats, ESTIMATED]
    # These serve the calibration.
    leg_transition: Annotated[Floats, STATES, DYNAMIC + 3]  # less the identity, and then by an acceleration in RTN
    error_gains: Annotated[Floats, STATES, THRUSTER_ERRORS]
    error_correction: Annotated[Floats, THRUSTER_ERRORS]
    # The rest belong to the navigation state that is being screened.
    measured: Annotated[Floats, STATES]  # its position and velocity
    given: Annotated[Floats, STATES, STATES]  # the host's covariance of those
    residual: Annotated[Floats, STATES]  # its deviation from the estimate
    noise: Annotated[Floats, STATES, STATES]  # the measurement noise of that deviation
    root: Annotated[Floats, STATES, STATES]  # the Cholesky factor of the residual's covariance
    whitened: Annotated[Floats, STATES]  # the residual, in standard deviations
