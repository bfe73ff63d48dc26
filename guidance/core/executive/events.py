"""The event ring. The oldest event is overwritten; the running count shows a reader what it missed."""

from guidance.core.codes import EventKind
from guidance.core.math.algebra import write
from guidance.core.memory import EVENT_CAPACITY, Memory


def log(memory: Memory, kind: EventKind, detail: int, value: float) -> None:
    events, time_s = memory.events, memory.navigator.clock.time_s
    write(events.ring[events.count % EVENT_CAPACITY], (time_s, float(kind.value), float(detail), value))
    events.count += 1
