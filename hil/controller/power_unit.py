"""The power unit's sequencer: start-up, ramps, retries, trips and the watchdog. Time is an argument."""

import math

from hil.controller.gimbal import Gimbal
from hil.protocol.messages import BOOT_WATCHDOG_S, Design, Fault, State, ThrustMode

STARTING = (State.HEATING, State.FLOWING, State.IGNITING, State.RETRY_WAIT)
LIT = (State.RAMPING, State.FIRING)
LATCHED = (State.LOCKED_OUT, State.TRIPPED)


class PowerUnit:
    def __init__(self, design: Design, time_s: float = 0.0) -> None:
        self.design, self.time_s = design, time_s
        self.state, self.mode = State.OFF, ThrustMode.OFF
        self.gimbal = Gimbal(design.max_slew_deg_s)
        self.thrust_n, self.wanted_thrust_n, self.impulse_n_s = 0.0, design.thrust_n, 0.0
        self.watchdog_s, self.fed_s = BOOT_WATCHDOG_S, time_s
        self.raised: list[Fault] = []
        self._phase_end_s = math.inf
        self._lit_s = self._stopped_s = -math.inf
        self._failed_tries = 0
        self._fails_next, self._fails_until_s, self._is_failing = False, -math.inf, False

    def command(self, mode: ThrustMode) -> None:
        self.mode = ThrustMode.OFF if mode is ThrustMode.SAFE else mode
        if mode is ThrustMode.SAFE or (mode is ThrustMode.OFF and self.state in STARTING):
            self._stop(self.state if self.state in LATCHED else State.OFF)
        self._settle()

    def throttle(self, thrust_n: float) -> None:
        self.wanted_thrust_n = thrust_n
        if self.state in LIT:
            self._ramp()
            self._settle()

    def set_time(self, time_s: float) -> None:
        """Relabel the present. A start or a burn in progress ends, and nothing earlier counts any longer."""
        self.command(ThrustMode.SAFE)
        self.time_s = self.fed_s = time_s
        self._lit_s = self._stopped_s = self._fails_until_s = -math.inf
        self._fails_next = False

    def clear(self) -> None:
        if self.state in LATCHED:
            self.state = State.OFF

    def suffer(self, fault: Fault, duration_s: float) -> None:
        if fault is Fault.FAILED_IGNITION:
            self._fails_next, self._fails_until_s = duration_s == 0.0, self.time_s + duration_s
        elif fault is Fault.OVERCURRENT:
            self._trip(fault, State.TRIPPED)
        elif self.state in LIT:
            self._trip(fault, State.OFF)

    def advance(self, until_s: float) -> None:
        """Run to `until_s`, or to the next change of state if that comes first."""
        end_s = max(min(until_s, self._next_change_s()), self.time_s)
        span_s, before_n = end_s - self.time_s, self.thrust_n
        if self.state is State.RAMPING and span_s > 0.0:
            self.thrust_n += (self.wanted_thrust_n - before_n) * span_s / (self._phase_end_s - self.time_s)
        self.impulse_n_s += 0.5 * (before_n + self.thrust_n) * span_s
        self.gimbal.turn(span_s)
        self.time_s = end_s
        self._settle()

    def _next_change_s(self) -> float:
        return min(self._phase_end_s, self._watchdog_end_s(), self._switch_s())

    def _watchdog_end_s(self) -> float:
        is_live = self.mode is ThrustMode.FIRE or self.state in LIT
        return self.fed_s + self.watchdog_s if is_live else math.inf

    def _switch_s(self) -> float:
        """When the minimum on or off time lets the mode take effect."""
        if self.mode is ThrustMode.FIRE and self.state is State.OFF:
            return self._stopped_s + self.design.min_off_s
        if self.mode is ThrustMode.OFF and self.state in LIT:
            return self._lit_s + self.design.min_on_s
        return math.inf

    def _settle(self) -> None:
        while self.time_s >= self._next_change_s():
            if self.time_s >= self._watchdog_end_s():
                self._trip(Fault.WATCHDOG, State.OFF)
            elif self.time_s < self._switch_s():
                self._next_phase()
            elif self.state is State.OFF:
                self._failed_tries = 0
                is_warm = self.time_s < self._stopped_s + self.design.cooling_s
                self._enter(State.HEATING, 0.0 if is_warm else self.design.heating_s)
            else:
                self._stop(State.OFF)

    def _next_phase(self) -> None:
        design = self.design
        if self.state in (State.HEATING, State.RETRY_WAIT):
            self._enter(State.FLOWING, design.flow_s)
        elif self.state is State.FLOWING:
            self._is_failing, self._fails_next = self._fails_next or self.time_s < self._fails_until_s, False
            self._enter(State.IGNITING, design.ignition_timeout_s if self._is_failing else design.ignition_s)
        elif self.state is State.IGNITING and self._is_failing:
            self._failed_tries += 1
            if self._failed_tries >= design.tries:
                self._trip(Fault.LOCK_OUT, State.LOCKED_OUT)
            else:
                self.raised.append(Fault.FAILED_IGNITION)
                self._enter(State.RETRY_WAIT, design.retry_wait_s)
        elif self.state is State.IGNITING:
            self._lit_s, self.thrust_n = self.time_s, min(design.first_throttle * design.thrust_n, self.wanted_thrust_n)
            self._ramp()
        else:
            self.thrust_n = self.wanted_thrust_n
            self._enter(State.FIRING, math.inf)

    def _ramp(self) -> None:
        """Every ramp is as steep as the one from first light to full thrust."""
        full_range_n = max(1.0 - self.design.first_throttle, 1e-3) * self.design.thrust_n
        self._enter(State.RAMPING, self.design.ramp_s * abs(self.wanted_thrust_n - self.thrust_n) / full_range_n)

    def _enter(self, state: State, duration_s: float) -> None:
        self.state, self._phase_end_s = state, self.time_s + duration_s

    def _trip(self, fault: Fault, state: State) -> None:
        self.raised.append(fault)
        self.mode = ThrustMode.OFF
        self._stop(state)

    def _stop(self, state: State) -> None:
        if self.state in LIT:
            self._stopped_s = self.time_s
        self.thrust_n = 0.0
        self._enter(state, math.inf)
