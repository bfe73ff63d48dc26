"""The two ways to keep time with a controller."""

import math
import time
from typing import Any, Protocol

from hil.link.client import Client, RefusedError
from hil.link.ports import LinkError
from hil.protocol import messages as m

WATCHDOG_GRACE_S = 10.0
POLL_S = 0.25  # of wall time


class Clock(Protocol):
    speed: float
    """As `SetClock` takes it."""
    watchdog_s: float

    def advance(self, client: Client, now_s: float, until_s: float) -> tuple[float, m.Housekeeping]:
        """Let time pass, to `until_s` at most; returns the time reached and the housekeeping then."""

    def figures(self) -> dict[str, Any]: ...


class LockStep:
    speed = 0.0

    def __init__(self, step_s: float) -> None:
        self.watchdog_s = step_s + WATCHDOG_GRACE_S

    def advance(self, client: Client, now_s: float, until_s: float) -> tuple[float, m.Housekeeping]:
        try:
            housekeeping = client.ask(m.Advance(until_s), m.Housekeeping)
        except RefusedError as error:
            raise LinkError(f"{error}. It leaves lock-step if the host is suspended for seconds: run again") from None
        return housekeeping.time_s, housekeeping

    def figures(self) -> dict[str, Any]:
        return {"clock": "lock-step"}


class RealTime:
    """Deadlines are absolute, so lateness does not add up. One is missed if the work before it overran it."""

    def __init__(self, speed: float) -> None:
        self.speed = speed
        self.watchdog_s = max(WATCHDOG_GRACE_S, 8.0 * POLL_S * speed)
        self._origin_s = math.nan
        self._deadlines = self._missed = 0
        self._squared_lateness_s2 = self._worst_lateness_s = 0.0

    def advance(self, client: Client, now_s: float, until_s: float) -> tuple[float, m.Housekeeping]:
        if math.isnan(self._origin_s):
            self._origin_s = time.perf_counter() - now_s / self.speed
        until_s = min(until_s, now_s + POLL_S * self.speed)
        deadline_s = self._origin_s + until_s / self.speed
        slack_s = deadline_s - time.perf_counter()
        time.sleep(max(slack_s, 0.0))
        lateness_s = time.perf_counter() - deadline_s
        self._deadlines += 1
        self._missed += slack_s < 0.0
        self._squared_lateness_s2 += lateness_s**2
        self._worst_lateness_s = max(self._worst_lateness_s, lateness_s)
        return until_s, client.ask(m.GetHousekeeping(), m.Housekeeping)

    def figures(self) -> dict[str, Any]:
        return {
            "clock": "realtime",
            "deadlines": self._deadlines,
            "missed_deadlines": self._missed,
            "jitter_rms_s": math.sqrt(self._squared_lateness_s2 / max(self._deadlines, 1)),
            "jitter_max_s": self._worst_lateness_s,
        }
