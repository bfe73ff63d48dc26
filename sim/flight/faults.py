"""When faults act."""

import math
from collections import deque
from collections.abc import Iterable

from sim.scenario.schema import Fault


class Timetable:
    """Hands out the faults of some kinds as the flight's time reaches them."""

    def __init__(self, faults: Iterable[Fault], *kinds: str) -> None:
        self._waiting = deque(sorted((fault for fault in faults if fault.kind in kinds), key=lambda f: f.at_s))
        self._active: list[Fault] = []

    def active(self, time_s: float) -> list[Fault]:
        """The faults in force. One too short to last until this call still counts once."""
        if self._active:
            self._active = [fault for fault in self._active if fault.end_s > time_s]
        if self._waiting and self._waiting[0].at_s <= time_s:
            self._active += self.begun(time_s)
        return self._active

    def begun(self, time_s: float) -> list[Fault]:
        """The faults that have begun since the last call."""
        faults = []
        while self._waiting and self._waiting[0].at_s <= time_s:
            faults.append(self._waiting.popleft())
        return faults

    def next_start_s(self) -> float:
        return self._waiting[0].at_s if self._waiting else math.inf
