"""Status codes. Their numbers are stored in snapshots and logs: add to them, never renumber."""

from enum import IntEnum


class Kind(IntEnum):
    """Of manoeuvre."""

    STATION_CHANGE = 0
    TRANSFER = 1
    STATION_KEEPING = 2


class Law(IntEnum):
    """Of a station change."""

    OPTIMAL = 0
    TANGENTIAL = 1
    SCHEDULED = 2


class Mode(IntEnum):
    IDLE = 0
    COASTING = 1
    THRUSTING = 2
    TERMINAL = 3
    HOLDING = 4
    PAUSED = 5
    ARRIVED = 6
    ABORTED = 7


class Submode(IntEnum):
    """The executive's own modes. A host sees both WAITING and PLANNED_COAST as COASTING."""

    IDLE = 0
    WAITING = 1  # for a solution, for fresh navigation or for the thruster
    THRUSTING = 2
    TERMINAL = 3
    HOLDING = 4
    PAUSED = 5
    ARRIVED = 6
    ABORTED = 7
    PLANNED_COAST = 8  # the solution runs on with the thruster off, and relights it even without navigation


class Order(IntEnum):
    """The first five, SET_ASIDE and PUT_BACK are given as orders. The rest stand in a log for calls of their own."""

    START = 0
    PAUSE = 1
    RESUME = 2
    ABORT = 3
    RETARGET = 4
    RESOLVE = 5
    PLAN = 6
    IMPULSE = 7
    REFERENCE = 8
    ESTIMATE = 9
    BEGIN_RESOLVE = 10
    ADOPT = 11
    RECONFIGURE = 12
    SET_ASIDE = 13
    PUT_BACK = 14
    CHARGE = 15


class Stage(IntEnum):
    """Of a re-solve in the background. The last two are the copy's."""

    NONE = 0
    AWAITED = 1
    OUTDATED = 2
    COPIED = 3
    SOLVED = 4


class Validity(IntEnum):
    """Of the approved solution."""

    LEFT = 0  # The flight has left it, or has flown it to its end.
    FOLLOWED = 1
    OVERDUE = 2  # It is followed, but should have been renewed long ago. An event has said so.


class ArrivalCheck(IntEnum):
    NOT_DUE = 0
    DUE = 1  # The solution has been flown to its end, or the satellite has seemed to be there.
    AWAITING_NAVIGATION = 2  # It is due, and navigation cannot tell yet.


class FileStatus(IntEnum):
    """Whether a plan or a snapshot was loaded, and if not, why."""

    GOOD = 0
    TRUNCATED = 1
    WRONG_FILE = 2  # it is no plan, or no snapshot
    DAMAGED = 3
    NEWER = 4  # a later release wrote it
    NEEDS_MIGRATION = 5  # an earlier release wrote it: read it in Python, and write it again
    KIND_LEFT_OUT = 6  # this library was exported without its manoeuvre
    IMPOSSIBLE = 7  # a count, a code or a number is out of its range


class ThrusterState(IntEnum):
    OFF = 0
    STARTING = 1
    FIRING = 2
    UNAVAILABLE = 3


class EventKind(IntEnum):
    MODE = 0  # detail: the new Mode
    RESOLVED = 1  # value: the expected time of arrival
    RESOLVE_FAILED = 2
    SOLUTION_OLD = 3  # value: its age in seconds
    NAVIGATION_REJECTED = 4
    NAVIGATION_RESTORED = 5
    NAVIGATION_SHIFT_ACCEPTED = 6
    THRUST_LOST = 7
    CUT_OFF_MISSED = 8
    RETARGETED = 9  # value: the new longitude in degrees
    ORDER_REFUSED = 10
    TIME_REJECTED = 11
    ABORTED = 12
    RECORDING_STOPPED = 13
    DRIFTING = 14  # value: degrees a day east, at a hold or an abort
    DISTURBANCE_FOUND = 15  # value: its size in m/s
    AWAITING_NAVIGATION = 16  # value: the worst three sigma, in tolerances
    HANDED_OVER = 17
    LEFT_THE_BOX = 18  # value: the worst offset, over its limit
    BACK_IN_THE_BOX = 19  # value: the seconds since it left
    OVER_BUDGET = 20  # value: the kg of propellant that the manoeuvre has used
    MASS_DIFFERS = 21  # value: the new plan's mass less the estimate, in kg, at a hand-over
    RECONFIGURED = 22  # value: the mass in kg
    THRUSTER_SET_ASIDE = 23  # value: its number
    THRUSTER_PUT_BACK = 24  # value: its number
    TOO_FEW_THRUSTERS = 25  # value: the number that are in service
    DRAG_EXCEEDS_THRUST = 26  # value: the mean thrust that is lacking, in newtons
    TOO_LITTLE_POWER = 27  # value: the array's estimated power, in watts


class Reason(IntEnum):
    """Why a navigation state or a solution was refused, or why guidance waits or gave up."""

    NONE = 0
    NAVIGATION_MISSING = 1
    NAVIGATION_NOT_FINITE = 2
    NAVIGATION_STALE = 3
    NAVIGATION_OUT_OF_ORDER = 4
    NAVIGATION_FROZEN = 5
    NAVIGATION_OUTLIER = 6
    NOT_CONVERGED = 7
    MISSED = 8
    PROPELLANT_RESERVE = 9
    ALTITUDE_FLOOR = 10
    THRUSTER_UNAVAILABLE = 11
    ORDERED = 12
    WRONG_MODE = 13
    BAD_VALUE = 14
    TOO_FAST_A_TURN = 15
    CLOCK_STUCK = 16
    CLOCK_JUMPED = 17
    NAVIGATION_BAD_COVARIANCE = 18
    NAVIGATION_TOO_POOR = 19
    NO_THRUST = 20
    OUTDATED = 21  # the flight has left what a re-solve in the background started from
    CORRUPT_STATE = 22  # the memory has changed since the last call: restore a snapshot
    NO_ENERGY = 23  # the array, as estimated, pays for no more than the bus
