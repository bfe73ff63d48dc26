"""What the host passes to a cycle, beside the time."""

from typing import NamedTuple

from guidance.core.math.vectors import Triple


class Fix(NamedTuple):
    """A navigation state."""

    present: bool
    time_s: float
    position_km: Triple
    velocity_km_s: Triple
    has_covariance: bool  # The covariance itself is passed in an Exchange.


class Report(NamedTuple):
    """The thruster's telemetry."""

    present: bool
    state: int  # a ThrusterState
    impulse_n_s: float  # since the last cycle
