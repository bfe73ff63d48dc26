"""The two ways to keep time with a controller."""

import dataclasses
import math
import time
from typing import Any, Protocol

from hil.link.client import Client, RefusedError
from hil.link.ports import LinkError
from hil.protocol import messages as m

WATCHDOG_GRACE_S = 10.0
POLL_S = 0.25  # of wall time
MOST_IN_A_ROW = 20  # of refusals, or of advances that pass no time
SEE_CHECK = "Run `restation-hil check` on it"


class Clock(Protocol):
    speed: float
    """As `SetClock` takes it."""
    watchdog_s: float
    restarts: int
    """How often the controller's clock has had to be set again."""

    def advance(self, client: Client, now_s: float, until_s: float) -> tuple[float, m.Housekeeping]:
        """Let time pass, to `until_s` at most; returns the time reached and the housekeeping then."""

    def on_flight_time(self, housekeeping: m.Housekeeping) -> m.Housekeeping:
        """With a `time_s` that does not go back at a restart."""

    def for_another(self) -> "Clock":
        """The clock of one more controller."""

    def figures(self) -> dict[str, Any]: ...


class LockStep:
    """An outage of seconds makes the controller stop thrust and leave lock-step. Its clock is then set again."""

    speed = 0.0

    def __init__(self, step_s: float) -> None:
        self.watchdog_s = step_s + WATCHDOG_GRACE_S
        self.restarts, self._origin_s, self._standstills = 0, 0.0, 0

    def advance(self, client: Client, now_s: float, until_s: float) -> tuple[float, m.Housekeeping]:
        for _ in range(MOST_IN_A_ROW):
            try:
                seen = client.ask(m.Advance(until_s - self._origin_s), m.Housekeeping)
                break
            except RefusedError:
                client.ask(m.SetClock(0.0), m.Done)
                self.restarts, self._origin_s = self.restarts + 1, now_s
        else:
            raise LinkError(f"{client.port.name}: the controller refuses Advance even after SetClock 0. {SEE_CHECK}")
        reached_s = until_s if seen.time_s >= until_s - self._origin_s else seen.time_s + self._origin_s
        self._standstills = 0 if reached_s > now_s else self._standstills + 1
        if self._standstills > MOST_IN_A_ROW:
            raise LinkError(f"{client.port.name}: the controller's clock stays at {seen.time_s:g} s. {SEE_CHECK}")
        return max(now_s, reached_s), self.on_flight_time(seen)

    def on_flight_time(self, housekeeping: m.Housekeeping) -> m.Housekeeping:
        if not self._origin_s:
            return housekeeping
        return dataclasses.replace(housekeeping, time_s=housekeeping.time_s + self._origin_s)

    def for_another(self) -> "LockStep":
        return LockStep(self.watchdog_s - WATCHDOG_GRACE_S)

    def figures(self) -> dict[str, Any]:
        return {"clock": "lock-step", "clock_restarts": self.restarts}


class RealTime:
    """Deadlines are absolute, so lateness does not add up. One is missed if the work before it overran it."""

    restarts = 0

    def __init__(self, speed: float) -> None:
        self.speed = speed
        self.watchdog_s = max(WATCHDOG_GRACE_S, 8.0 * POLL_S * speed)
        self._origin_s = math.nan
        self._deadlines = self._missed = 0
        self._squared_lateness_s2 = self._worst_lateness_s = 0.0

    def advance(self, client: Client, now_s: float, until_s: float) -> tuple[float, m.Housekeeping]:
        if math.isnan(self._origin_s):
            self._origin_s = time.perf_counter() - now_s / self.speed
        due_s = min(until_s, now_s + POLL_S * self.speed)
        deadline_s = self._origin_s + due_s / self.speed
        slack_s = deadline_s - time.perf_counter()
        time.sleep(max(slack_s, 0.0))
        lateness_s = time.perf_counter() - deadline_s
        self._deadlines += 1
        self._missed += slack_s < 0.0
        self._squared_lateness_s2 += lateness_s**2
        self._worst_lateness_s = max(self._worst_lateness_s, lateness_s)
        # When late, catch up in one stride: a slow line has no time to spare for the polls that were missed.
        reached_s = min(until_s, due_s + max(-slack_s, 0.0) * self.speed)
        return reached_s, client.ask(m.GetHousekeeping(), m.Housekeeping)

    def on_flight_time(self, housekeeping: m.Housekeeping) -> m.Housekeeping:
        return housekeeping

    def for_another(self) -> "RealTime":
        return self

    def figures(self) -> dict[str, Any]:
        return {
            "clock": "realtime",
            "deadlines": self._deadlines,
            "missed_deadlines": self._missed,
            "jitter_rms_s": math.sqrt(self._squared_lateness_s2 / max(self._deadlines, 1)),
            "jitter_max_s": self._worst_lateness_s,
        }
