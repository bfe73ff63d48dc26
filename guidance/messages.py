"""What goes into and comes out of the onboard object. Each has a fixed size."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Self, cast

from guidance.core.codes import EventKind, Mode, Reason, ThrusterState


class Navigation(NamedTuple):
    """A satellite's inertial state, and the time at which it held."""

    time_s: float
    """The time at which the state held, on the flight's clock. It is not the time at which the state was received."""
    position_km: Sequence[float]
    """The position in the navigation frame, which is GCRF if the plan has a `Sky`."""
    velocity_km_s: Sequence[float]
    """The inertial velocity, in the same frame."""


class ThrusterReport(NamedTuple):
    """What the thruster of the last command says that it has done."""

    state: ThrusterState
    """Whether the thruster is off, starting, firing or unavailable."""
    impulse_n_s: float
    """The impulse delivered since the previous cycle, by the thruster's own account. It is not a running total."""


class _WithAttributes:
    """For a named tuple that has gained attributes. Callers unpack it, so they cannot be fields."""

    def __repr__(self) -> str:
        attributes = "".join(f", {name}={value!r}" for name, value in vars(self).items())
        return f"{super().__repr__().removesuffix(')')}{attributes})"

    def _replace(self, **changes: Any) -> Self:
        changed: Self = cast(Any, super())._replace(**changes)
        vars(changed).update(vars(self))
        return changed


class _CommandFields(NamedTuple):
    thrust: bool
    """Whether the thruster is to be on."""
    duration_s: float
    """Hold the command this long, then call `step` again. It is `step_s`, or less in a fast turn or at a switch."""
    local_direction: tuple[float, float, float]
    """The thrust direction to hold, as a unit vector in RTN (radial, transverse, normal)."""
    inertial_direction: tuple[float, float, float]
    """The same direction at the time of the call, in the navigation frame."""
    mode: Mode
    """Guidance's mode after this cycle."""
    resolve_due: bool
    """If true, call `resolve` before the next cycle, or begin a re-solve in the background."""
    event_count: int
    """The number of events since start-up. When it grows, `events` has new ones."""


class Command(_WithAttributes, _CommandFields):
    """What the host is to do until the next cycle. Unpacking, `==` and `_asdict` leave out the last two."""

    thruster: int = 0
    """The number of the thruster to fire or to make ready, and to report on in the next cycle."""
    cuts_off: bool = False
    """Whether the thruster is to go off after `duration_s`. Any other short command only asks for an early cycle."""


class _BurnFields(NamedTuple):
    start_s: float
    """When its thrust begins: from the plan's start in a plan, and on the flight's clock from `next_burn`."""
    duration_s: float
    """How long it lasts."""
    direction: tuple[float, float, float]
    """A unit vector in RTN. If the burn turns, a plan gives its mean, and `next_burn` the one to point along first."""
    delta_v_m_s: float
    """The delta-v that it gives."""


class Burn(_WithAttributes, _BurnFields):
    """One firing of a thruster. Unpacking, `==` and `_asdict` leave out `thruster`."""

    thruster: int = 0
    """The number of that thruster."""

    def _by(self, thruster: int) -> "Burn":
        self.thruster = thruster
        return self


class ThrusterStatus(NamedTuple):
    """What guidance knows of one thruster."""

    is_set_aside: bool
    """Whether guidance does without it."""
    thrust_scale: float
    """Its estimated thrust divided by its nominal thrust."""
    thrust_sigma: float
    """The standard deviation of that."""
    direction: tuple[float, float, float]
    """Its estimated thrust, as a unit vector in RTN. For a steered thruster, that which a transverse command gives."""


class BatteryStatus(NamedTuple):
    """What guidance knows of the power system. Both are 1 if it has been told of none."""

    charge: float
    """The charge at the last cycle, from 0 to 1: as measured, or else as counted."""
    array_scale: float
    """The array's estimated power, divided by the stated. It is at most 1."""


class Event(NamedTuple):
    """One entry in guidance's event log."""

    number: int
    """The event's place in the log, counted from 0."""
    time_s: float
    """When it was raised, on the flight's clock."""
    kind: EventKind
    """What happened."""
    detail: Mode | Reason
    """The new `Mode` for a change of mode. Otherwise a `Reason`, which may be `NONE`."""
    value: float
    """A figure whose meaning and unit depend on `kind`, or 0 if that kind has none."""


class Telemetry(NamedTuple):
    """Guidance's own view of the flight. Each error is its estimate minus the target."""

    time_s: float
    """The time of the last cycle, on the flight's clock."""
    mode: Mode
    """The present mode."""
    reason: Reason
    """Why guidance aborted, or what it is waiting for now. `NONE` if all is well."""
    time_to_go_s: float
    """The time until the expected arrival, including coasts."""
    longitude_error_deg: float
    """The error in mean longitude or phase, positive east or ahead. NaN in a transfer with no target longitude."""
    semi_major_axis_error_km: float
    """The error in semi-major axis. In a transfer to a perigee alone, it is the error in the perigee's radius."""
    eccentricity: float
    """The size of the error in the eccentricity vector. In station keeping, the mean eccentricity."""
    mass_kg: float
    """The estimated mass, including propellant."""
    thrust_scale: float
    """The selected thruster's estimated thrust, divided by its nominal thrust."""
    pointing_bias_deg: float
    """The estimated angle from the commanded thrust direction to the real one, about the orbit normal."""
    navigation_age_s: float
    """The age of the last navigation state that was accepted."""
    rejected_states: int
    """The number of navigation states rejected so far."""
    resolves: int
    """The number of re-solves whose result was approved."""
    failed_resolves: int
    """The number of re-solves that gave no approved result."""
    most_evaluations: int
    """The work of the largest re-solve so far, in evaluations of the equations of motion."""


class Estimate(NamedTuple):
    """The navigation filter's estimate at the last cycle."""

    navigation: Navigation
    """The estimated position and velocity, and their time."""
    covariance: tuple[tuple[float, ...], ...]
    """The covariance of position and velocity: 6 by 6, in km and km/s, in the navigation frame."""
    drag_area_m2: float
    """The estimated area times the drag coefficient. It also absorbs any error in the model's air density."""
    pressure_area_m2: float
    """The estimated area for solar pressure, times the reflectivity."""
