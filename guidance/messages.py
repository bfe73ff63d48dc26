"""What goes into and comes out of the onboard object. Each has a fixed size."""

from collections.abc import Sequence
from typing import NamedTuple

from guidance.core.codes import EventKind, Mode, Reason, ThrusterState


class Navigation(NamedTuple):
    """An inertial state, in the frame of the belt's axes, and the time at which it held."""

    time_s: float
    position_km: Sequence[float]
    velocity_km_s: Sequence[float]


class ThrusterReport(NamedTuple):
    state: ThrusterState
    impulse_n_s: float
    """Delivered since the previous cycle, by the thruster's own account."""


class Command(NamedTuple):
    thrust: bool
    duration_s: float
    """Hold the command this long, then call again. It is `step_s`, or less in a fast turn and before cut-off."""
    local_direction: tuple[float, float, float]
    """Radial, transverse, normal: the unit vector to hold in RTN."""
    inertial_direction: tuple[float, float, float]
    """The same vector at this instant, in the navigation frame."""
    mode: Mode
    resolve_due: bool
    """Call `resolve` before the next cycle."""
    event_count: int
    """Events since start-up."""


class Event(NamedTuple):
    number: int
    time_s: float
    kind: EventKind
    detail: Mode | Reason
    value: float


class Telemetry(NamedTuple):
    """Guidance's own view. Errors are the estimate less the target; in a transfer that of longitude is NaN."""

    time_s: float
    mode: Mode
    reason: Reason
    """Why guidance aborted, or what it lacks now."""
    time_to_go_s: float
    longitude_error_deg: float
    semi_major_axis_error_km: float
    eccentricity: float
    mass_kg: float
    thrust_scale: float
    pointing_bias_deg: float
    navigation_age_s: float
    rejected_states: int
    resolves: int
    failed_resolves: int
    most_evaluations: int
    """The work of the largest re-solve so far."""


class Estimate(NamedTuple):
    """What the filter believes, at the last cycle."""

    navigation: Navigation
    covariance: tuple[tuple[float, ...], ...]
    """Of position and velocity, 6 by 6, in km and km/s and in the navigation frame."""
    drag_area_m2: float
    """Times the drag coefficient, for the model's own atmosphere."""
    pressure_area_m2: float
    """Times the reflectivity."""
