"""The controller as a device on a line: bytes and wall-clock time in, bytes out."""

import math
from collections.abc import Callable

from guidance.constants import STANDARD_GRAVITY_M_S2
from hil.controller.designs import is_possible
from hil.controller.power_unit import LATCHED, LIT, PowerUnit
from hil.protocol import messages as m
from hil.protocol.messages import Fault, Refusal, State, ThrustMode
from hil.protocol.packets import THRUSTER_APID
from hil.protocol.responder import Responder

MAX_SPEED = 1e6
UNIT_TOLERANCE = 1e-6
_INJECTABLE = (Fault.FLAME_OUT, Fault.FAILED_IGNITION, Fault.OVERCURRENT, Fault.RESET)
_CONTROLS = (m.SetMode, m.SetThrust, m.SetDirection, m.SetWatchdog, m.ClearFault)


class Emulator:
    def __init__(
        self, design: m.Design, *, is_fixed: bool = False, say: Callable[[str], None] = lambda _: None
    ) -> None:
        """One that is not fixed takes on whatever design the host sends."""
        self.unit, self.responder = PowerUnit(design), Responder(THRUSTER_APID, self.execute)
        self._is_fixed, self._say = is_fixed, say
        self._speed, self._wall_s, self._heard_wall_s = 1.0, math.nan, math.nan
        self._last_fault, self._faults, self._boots, self._executed = Fault.NONE, 0, 1, 0
        self._events: list[m.FaultEvent] = []
        self._said = State.OFF

    def exchange(self, data: bytes, wall_s: float) -> bytes:
        self._keep_time(wall_s)
        heard = self.responder.heard
        replies = self.responder.receive(data, wall_s)
        if self.responder.heard > heard:
            self._heard_wall_s = wall_s
        events, self._events = self._events, []
        return b"".join(map(self.responder.framed, events)) + replies

    def _keep_time(self, wall_s: float) -> None:
        elapsed_s, self._wall_s = wall_s - self._wall_s, wall_s
        if self._speed == 0.0 and wall_s - self._heard_wall_s > m.LOCK_STEP_SILENCE_S:
            # In lock-step the host's silence stops the clock too, so let it run on to the watchdog.
            self._speed = 1.0
            self.unit.fed_s = -math.inf
        until_s = self.unit.time_s + self._speed * elapsed_s
        while self.unit.time_s < until_s:
            self.unit.advance(until_s)
            self._take_note()

    def execute(self, request: m.Request) -> m.Reply:
        refusal = self._refusal(request)
        if refusal:
            return m.Rejected(refusal)
        if isinstance(request, _CONTROLS):
            self.unit.fed_s = self.unit.time_s
            self._executed += 1
        self._act(request)
        self._take_note()
        if isinstance(request, m.Hello):
            return self._description()
        return self._housekeeping() if isinstance(request, m.GetHousekeeping | m.Advance) else m.Done()

    def _refusal(self, request: m.Request) -> Refusal | None:
        design, state = self.unit.design, self.unit.state
        is_in_range = is_timely = True
        match request:
            case m.SetMode(mode):
                is_timely = not (mode is ThrustMode.FIRE and state in LATCHED)
            case m.SetThrust(thrust_n):
                is_in_range = design.min_throttle * design.thrust_n <= thrust_n <= design.thrust_n
            case m.SetDirection(radial, transverse, normal):
                is_unit = abs(math.hypot(radial, transverse, normal) - 1.0) <= UNIT_TOLERANCE
                is_in_range = is_unit and abs(normal) <= math.sin(math.radians(design.max_elevation_deg)) + 1e-12
            case m.SetWatchdog(timeout_s):
                is_in_range = m.WATCHDOG_RANGE_S[0] <= timeout_s <= m.WATCHDOG_RANGE_S[1]
            case m.SetClock(speed):
                is_in_range = 0.0 <= speed <= MAX_SPEED
            case m.Advance(until_s):
                is_in_range, is_timely = abs(until_s) < 1e15, self._speed == 0.0
            case m.Inject(fault, duration_s):
                is_in_range = fault in _INJECTABLE and duration_s >= 0.0
            case m.Design():
                is_in_range, is_timely = is_possible(request), not self._is_fixed
            case m.Hello() | m.Ping() | m.GetHousekeeping() | m.ClearFault():
                pass
            case _:
                return Refusal.UNKNOWN_COMMAND
        return Refusal.OUT_OF_RANGE if not is_in_range else None if is_timely else Refusal.WRONG_STATE

    def _act(self, request: m.Request) -> None:
        unit = self.unit
        match request:
            case m.SetMode(mode):
                unit.command(mode)
            case m.SetThrust(thrust_n):
                unit.throttle(thrust_n)
            case m.SetDirection(radial, transverse, normal):
                unit.gimbal.aim((radial, transverse, normal))
            case m.SetWatchdog(timeout_s):
                unit.watchdog_s = timeout_s
            case m.ClearFault():
                unit.clear()
            case m.SetClock(speed):
                self._speed = speed
                unit.set_time(0.0)
            case m.Advance(until_s):
                unit.advance(until_s)
            case m.Inject(Fault.RESET):
                self.unit = PowerUnit(unit.design, unit.time_s)
                self.unit.raised.append(Fault.RESET)
                self._boots += 1
            case m.Inject(fault, duration_s):
                unit.suffer(fault, duration_s)
            case m.Design():
                self.unit = PowerUnit(request, unit.time_s)

    def _take_note(self) -> None:
        unit = self.unit
        for fault in unit.raised:
            self._last_fault, self._faults = fault, self._faults + 1
            self._events.append(m.FaultEvent(fault, unit.time_s))
            self._say(f"{unit.time_s:12.1f} s  fault {fault.name}")
        unit.raised.clear()
        if unit.state is not self._said:
            self._said = unit.state
            self._say(f"{unit.time_s:12.1f} s  {unit.state.name}")

    def _description(self) -> m.Description:
        design = self.unit.design
        return m.Description(
            version=m.VERSION,
            has_bench=True,
            min_thrust_n=design.min_throttle * design.thrust_n,
            max_thrust_n=design.thrust_n,
            start_delay_s=design.heating_s + design.flow_s + design.ignition_s,
            ramp_s=design.ramp_s,
            min_on_s=design.min_on_s,
            min_off_s=design.min_off_s,
            max_slew_deg_s=design.max_slew_deg_s,
            max_elevation_deg=design.max_elevation_deg,
        )

    def _housekeeping(self) -> m.Housekeeping:
        unit, design = self.unit, self.unit.design
        counts = (self._faults, self._boots, self._executed, self.responder.refused)
        faults, boots, executed, refused = (count % m.COUNTS for count in counts)
        radial, transverse, normal = unit.gimbal.direction
        return m.Housekeeping(
            time_s=unit.time_s,
            state=unit.state,
            mode=unit.mode,
            last_fault=self._last_fault,
            faults=faults,
            boots=boots,
            executed=executed,
            refused=refused,
            voltage_v=design.voltage_v if unit.state in (*LIT, State.IGNITING) else 0.0,
            current_a=design.power_w / design.voltage_v * unit.thrust_n / design.thrust_n,
            flow_mg_s=1e6 * unit.thrust_n / (design.isp_s * STANDARD_GRAVITY_M_S2),
            thrust_n=unit.thrust_n,
            impulse_n_s=unit.impulse_n_s,
            radial=radial,
            transverse=transverse,
            normal=normal,
        )
