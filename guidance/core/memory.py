"""All that guidance remembers in every manoeuvre, and the executive's own part of it.

Each kind of manoeuvre adds its target, its solution, a candidate for the next, and its solver's scratch memory.
"""

from typing import Annotated

from guidance.core.actuator.state import Actuator
from guidance.core.codes import Reason, Stage, Submode
from guidance.core.mission import MAX_THRUSTERS, Mission, ThrusterNumber, Thrusters, ThrusterSet, Tolerances
from guidance.core.navigation.state import STATES, FilterWork, Navigator
from guidance.core.progress import Progress
from guidance.core.records import NOT_NEGATIVE, NOT_STORED, OVERLAID, UNCHECKED, Floats, NotNegative, Unbounded

EVENT_CAPACITY = 32


class Status:
    submode: Annotated[int, Submode]
    abort_reason: Annotated[int, Reason]
    refusals_in_a_row: int  # of re-solves, for lack of propellant or height
    missed_cut_offs: int
    stalled_s: float  # spent without progress, since thrust was last delivered
    held_over_budget_s: float  # spent holding in all, since the manoeuvre went over budget
    resolves: int
    failed_resolves: int
    most_evaluations: int


class Guard:
    """The last guard's own count of the propellant. It takes nothing from the filter or from the judged time."""

    start_mass_kg: float  # the least that the satellite can have weighed when the manoeuvre began
    planned_kg: float
    is_over_budget: bool
    commanded_s: NotNegative  # of the mean thruster's flow since then, going by the commands
    reported_s: NotNegative  # the same, going by the reported impulse
    stamp_s: Unbounded  # the last finite time stamp, accepted or not
    tick_s: Unbounded  # the last step forward of the stamps
    counted_ahead_s: NotNegative  # counted while the stamps stood still, and to be taken off their next step
    thrust: bool  # of the command in force
    thruster: ThrusterNumber  # likewise
    duration_s: float  # likewise
    on_s: float  # since thrust was last commanded off
    was_firing: bool  # by the last report


class Health:
    """What is needed to set each fixed thruster aside, and to try it again."""

    waited_s: Annotated[Floats, MAX_THRUSTERS, NOT_NEGATIVE]  # for it to be available or to fire, since it last fired
    failures: Annotated[Floats, MAX_THRUSTERS, NOT_NEGATIVE]  # to start, since then
    retry_period_s: Annotated[Floats, MAX_THRUSTERS, NOT_NEGATIVE]  # the last wait before a retry, or 0
    retry_in_s: Annotated[Floats, MAX_THRUSTERS, NOT_NEGATIVE]  # 0 if it is in service, or stays aside until an order
    in_this_outage: ThrusterSet  # They were set aside since a thruster last reported that it was available.
    needed: ThrusterSet  # The rest could not do without them, so they are waited for.


class Background:
    """A re-solve that runs on a copy of the memory. The serial, the time and the fingerprint identify the copy."""

    stage: Annotated[int, Stage]
    serial: int
    began_s: float
    fingerprint: float  # of the whole state when the copy was made
    burn_s: float  # delivered since then
    lead_s: float  # the time that the next one is expected to take, with some to spare
    verdict: Annotated[int, Reason]  # in a solved copy, on its solution
    latest_s: Unbounded  # in a solved copy, the time by which its solution must be followed


class Events:
    count: int
    ring: Annotated[Floats, EVENT_CAPACITY, 4, UNCHECKED]  # time in seconds, kind, detail, value


class Uptime:
    cycles: int  # Since the state was loaded. It is 0 in the first cycle after a reboot.


class Checksums:
    """Of the stored records as the last call left them. They depend on the processor's order of bytes."""

    common: int  # of those that every kind of manoeuvre has
    own: int


class FormerFields:
    """Where the loader puts the fields of older files that have since been replaced."""

    is_current: bool
    is_complete: bool
    solution_old: bool
    awaits_navigation: bool
    is_cycled: bool
    unused: Annotated[Floats, STATES]


class Memory:
    """Nothing in a record whose name ends in `work` outlives a call, so a snapshot leaves those out."""

    mission: Mission
    navigator: Navigator
    actuator: Actuator
    progress: Progress
    tolerances: Tolerances  # those that guidance steers to: the mission's, less what the estimate's uncertainty takes
    status: Status
    guard: Guard
    health: Health
    background: Background
    events: Events
    uptime: Annotated[Uptime, NOT_STORED]
    checksums: Annotated[Checksums, NOT_STORED]
    thrusters_work: Thrusters  # as they were before a change
    filter_work: FilterWork
    former_work: Annotated[FormerFields, OVERLAID]
