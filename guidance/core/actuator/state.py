"""What guidance remembers of the thruster, of its battery and of its commands."""

import math
from typing import Annotated

from guidance.core.math.vectors import read3, write3
from guidance.core.mission import LONG_AGO_S, Mission, Share, ThrusterNumber
from guidance.core.records import UNIT_VECTORS, Floats, NotNegative, Unbounded, copy_record
from guidance.core.thrusters import nearest_in_use

REMEMBERED_BURNS = 48
GAUGE_SAMPLES = 100  # over which the noise of the measured charge is averaged


class History:
    """The latest burns, oldest first: the start, the end, and the seconds of thrust between them."""

    count: Annotated[int, range(REMEMBERED_BURNS + 1)]
    burns_s: Annotated[Floats, REMEMBERED_BURNS, 3]


class Thruster:
    """The selected one, as last reported or, with no report, as commanded."""

    is_available: bool
    is_firing: bool
    is_assumed: bool  # Its latest thrust was not reported, so only navigation can show that there was any.
    lit_time_s: float  # when thrust began, or is expected to
    off_time_s: float


class Output:
    """The command in force."""

    thrust: bool
    direction: Annotated[Floats, 3, UNIT_VECTORS]  # in RTN
    thruster: ThrusterNumber  # the one that is selected, and that the host reports on
    duration_s: float  # 0 before the first command
    cuts_off: bool  # The thruster is to go off when it ends.
    ends_burn: bool  # The solution's last burn ends with it.
    turn_end_s: float  # when a satellite that follows the commands at the slew limit ends its latest turn


class Host:
    """How the host times its calls."""

    period_s: NotNegative  # It holds every command this long, however short. 0 if it has not been seen to.
    times_commands: bool  # It has been seen to call again as soon as a short command ended.
    late_cycle_s: float  # the length of the last cycle if that outlasted its command, and otherwise 0


class Battery:
    """As last measured or, with no measurement, as counted from the loads and the sunlight."""

    charge: Share
    array_scale: Share  # the array's estimated power, over the stated
    has_measurement: bool  # The host has given one for the next cycle.
    measured_charge: Share
    is_refused: bool  # The last one that it gave was out of range.
    is_short: bool  # The bus alone is too much for the array or for the battery.
    # The gauge's noise, from how each measurement's difference from the counted charge changes.
    residual: float
    gauge_variance: NotNegative
    samples: Annotated[int, range(GAUGE_SAMPLES + 1)]
    # The shadow in force or the next, in seconds from the last cycle, and the time in which it comes round again.
    entry_s: Unbounded
    exit_s: Unbounded
    period_s: Unbounded


class Actuator:
    thruster: Thruster
    battery: Battery
    history: History
    output: Output
    host: Host
    cycled_from_s: Unbounded  # From this time on, thrust is confined to the regular cycle. Infinite if it is not.


def start_actuator(mission: Mission, actuator: Actuator, is_cycled: bool) -> None:
    actuator.thruster.is_available = True
    actuator.thruster.off_time_s = actuator.output.turn_end_s = mission.epoch_s - LONG_AGO_S
    write3(actuator.output.direction, (0.0, 1.0, 0.0))
    actuator.cycled_from_s = mission.epoch_s if is_cycled else math.inf
    start_battery(actuator.battery)


def start_battery(battery: Battery) -> None:
    """It is taken to be full until the host says otherwise."""
    battery.charge = battery.array_scale = 1.0
    battery.entry_s = battery.exit_s = battery.period_s = math.inf


def inherit_actuator(actuator: Actuator, former: Actuator) -> None:
    """Take over the former manoeuvre's thruster. Only the regular cycle belongs to the new plan."""
    cycled_from_s = actuator.cycled_from_s
    copy_record(actuator, former)
    actuator.cycled_from_s = cycled_from_s


def complete_older_actuator(mission: Mission, actuator: Actuator) -> None:
    """Fill in what a file of version 1 or 2 lacks."""
    actuator.output.thruster = nearest_in_use(mission.thrusters, read3(actuator.output.direction))
    actuator.output.turn_end_s = mission.epoch_s - LONG_AGO_S
    start_battery(actuator.battery)


def set_regular_cycle(actuator: Actuator, cycled_from_s: float) -> None:
    actuator.cycled_from_s = cycled_from_s
