"""The table of manoeuvres. The executive reaches one only through the functions made here."""

from collections.abc import Callable
from typing import TypeVar

from guidance.core.codes import Kind
from guidance.core.interface import Maneuver
from guidance.core.maneuvers.station_change.maneuver import STATION_CHANGE
from guidance.core.maneuvers.station_keeping.maneuver import STATION_KEEPING
from guidance.core.maneuvers.transfer.maneuver import TRANSFER
from guidance.core.records import among_kinds, by_kind

T = TypeVar("T")

KINDS: dict[int, Maneuver] = {
    Kind.STATION_CHANGE: STATION_CHANGE,
    Kind.TRANSFER: TRANSFER,
    Kind.STATION_KEEPING: STATION_KEEPING,
}


def _asking(question: Callable[[Maneuver], Callable[..., T]]) -> Callable[..., T]:
    return by_kind(__name__, {tag: (kind.memory, question(kind)) for tag, kind in KINDS.items()})


is_included = among_kinds(__name__, KINDS)
solve = _asking(lambda kind: kind.solve)
retarget = _asking(lambda kind: kind.retarget)
pacing = _asking(lambda kind: kind.pacing)
advance = _asking(lambda kind: kind.advance)
monitor = _asking(lambda kind: kind.monitor)
next_coast = _asking(lambda kind: kind.next_coast)
demand = _asking(lambda kind: kind.demand)
best_cut_off_s = _asking(lambda kind: kind.best_cut_off_s)
next_direction = _asking(lambda kind: kind.next_direction)
wanted_burn = _asking(lambda kind: kind.wanted_burn)
has_arrived = _asking(lambda kind: kind.has_arrived)
unbroken_burn_s = _asking(lambda kind: kind.unbroken_burn_s)
has_enough_thrusters = _asking(lambda kind: kind.has_enough_thrusters)
errors = _asking(lambda kind: kind.errors)
judged_by = _asking(lambda kind: kind.judged_by)
can_wait = _asking(lambda kind: kind.can_wait)
