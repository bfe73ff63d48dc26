"""Every message, with its service, subtype and layout. Numbers are big-endian."""

import struct
from dataclasses import dataclass, fields
from enum import IntEnum
from typing import ClassVar, dataclass_transform

VERSION = 1
BOOT_WATCHDOG_S = 10.0
WATCHDOG_RANGE_S = (0.1, 1e7)
LOCK_STEP_SILENCE_S = 3.0  # of wall time, after which a lock-step host is taken for dead
COUNTS = 1 << 16  # at which housekeeping's counters wrap


class Refusal(IntEnum):
    UNKNOWN_COMMAND = 1
    WRONG_LENGTH = 2
    OUT_OF_RANGE = 3
    WRONG_STATE = 4


class ThrustMode(IntEnum):
    OFF = 0  # once the minimum on-time is over
    FIRE = 1
    SAFE = 2  # off at once


class State(IntEnum):
    OFF = 0
    HEATING = 1
    FLOWING = 2
    IGNITING = 3
    RAMPING = 4
    FIRING = 5
    RETRY_WAIT = 6
    LOCKED_OUT = 7
    TRIPPED = 8


class Fault(IntEnum):
    NONE = 0
    FLAME_OUT = 1
    FAILED_IGNITION = 2
    LOCK_OUT = 3
    OVERCURRENT = 4
    WATCHDOG = 5
    RESET = 6


@dataclass_transform(frozen_default=True)
class Message:
    """A subclass is a frozen dataclass. `layout` is a struct format; a last `*` stands for the remaining bytes."""

    code: ClassVar[tuple[int, int]]
    layout: ClassVar[str]
    by_code: ClassVar[dict[tuple[int, int], type["Message"]]] = {}

    def __init_subclass__(cls, code: tuple[int, int] | None = None, layout: str = "") -> None:
        dataclass(frozen=True)(cls)
        if code:
            cls.code, cls.layout = code, ">" + layout
            Message.by_code[code] = cls

    def pack(self) -> bytes:
        values = [getattr(self, field.name) for field in fields(self)]  # type: ignore[arg-type]
        tail = values.pop() if self.layout.endswith("*") else b""
        return struct.pack(self.layout.rstrip("*"), *values) + tail

    @classmethod
    def size_bytes(cls) -> int:
        """Without any tail."""
        return struct.calcsize(cls.layout.rstrip("*"))

    @classmethod
    def unpack(cls, data: bytes) -> "Message | Refusal":
        fixed = struct.Struct(cls.layout.rstrip("*"))
        has_tail = cls.layout.endswith("*")
        if len(data) < fixed.size or (len(data) > fixed.size and not has_tail):
            return Refusal.WRONG_LENGTH
        values = (*fixed.unpack_from(data), *([data[fixed.size :]] if has_tail else []))
        try:
            return cls(*(field.type(value) for field, value in zip(fields(cls), values, strict=True)))  # type: ignore[arg-type,operator]
        except ValueError:  # no member of its enumeration
            return Refusal.OUT_OF_RANGE


class Request(Message):
    """A telecommand. Each gets exactly one reply."""


class Reply(Message):
    """Telemetry whose data begins with the first four bytes of the request that it answers."""


class Notice(Message):
    """Telemetry that nobody asked for."""


# Both links


class Done(Reply, code=(1, 7)):
    pass


class Rejected(Reply, code=(1, 2), layout="B"):
    reason: Refusal


class Damaged(Notice, code=(5, 2)):
    pass


class Ping(Request, code=(17, 1)):
    pass


class Hello(Request, code=(128, 1)):
    pass


# The thruster link


class Description(Reply, code=(128, 2), layout="B?8d"):
    version: int
    has_bench: bool
    min_thrust_n: float
    max_thrust_n: float
    start_delay_s: float
    ramp_s: float
    min_on_s: float
    min_off_s: float
    max_slew_deg_s: float
    max_elevation_deg: float


class SetMode(Request, code=(128, 3), layout="B"):
    mode: ThrustMode


class SetThrust(Request, code=(128, 4), layout="d"):
    thrust_n: float


class SetDirection(Request, code=(128, 5), layout="3d"):
    radial: float
    transverse: float
    normal: float


class SetWatchdog(Request, code=(128, 6), layout="d"):
    timeout_s: float


class ClearFault(Request, code=(128, 7)):
    pass


class GetHousekeeping(Request, code=(128, 8)):
    pass


class Housekeeping(Reply, code=(128, 9), layout="d3B4H3f5d"):
    time_s: float
    state: State
    mode: ThrustMode
    last_fault: Fault
    faults: int
    boots: int
    executed: int
    refused: int
    voltage_v: float
    current_a: float
    flow_mg_s: float
    thrust_n: float
    impulse_n_s: float
    radial: float
    transverse: float
    normal: float


class FaultEvent(Notice, code=(5, 4), layout="Bd"):
    fault: Fault
    time_s: float


# The bench service, which only an emulator needs


class SetClock(Request, code=(129, 1), layout="d"):
    speed: float  # 0 is lock-step


class Advance(Request, code=(129, 2), layout="d"):
    until_s: float


class Inject(Request, code=(129, 3), layout="Bd"):
    fault: Fault
    duration_s: float


class Design(Request, code=(129, 4), layout="B17d"):
    """The thruster and the controller that an emulator is to be."""

    tries: int
    thrust_n: float
    isp_s: float
    power_w: float
    voltage_v: float
    heating_s: float
    flow_s: float
    ignition_s: float
    ignition_timeout_s: float
    ramp_s: float
    retry_wait_s: float
    cooling_s: float
    first_throttle: float
    min_throttle: float
    min_on_s: float
    min_off_s: float
    max_slew_deg_s: float
    max_elevation_deg: float


# The guidance link. Its tails are guidance's own little-endian records.


class Load(Request, code=(130, 1), layout="10d*"):
    step_s: float
    resolve_period_s: float
    longitude_tolerance_deg: float
    eccentricity_tolerance: float
    semi_major_axis_tolerance_km: float
    max_navigation_age_s: float
    start_delay_s: float
    min_on_s: float
    min_off_s: float
    max_slew_deg_s: float
    plan: bytes


class Cycle(Request, code=(130, 2), layout="*"):
    inputs: bytes


class CycleResult(Reply, code=(130, 3), layout="B*"):
    resolve_reason: int
    command: bytes


class GetEvents(Request, code=(130, 4), layout="Q"):
    since: int


class EventList(Reply, code=(130, 5), layout="*"):
    events: bytes


class GetTelemetry(Request, code=(130, 6)):
    pass


class TelemetryReport(Reply, code=(130, 7), layout="*"):
    telemetry: bytes


class Reboot(Request, code=(130, 8)):
    pass


class PlanPart(Request, code=(130, 9), layout="I*"):
    offset: int
    part: bytes


class Inform(Request, code=(130, 10), layout="*"):
    inputs: bytes


class Informed(Reply, code=(130, 11), layout="B"):
    reason: int


class Boot(Request, code=(130, 12)):
    pass


class GetSnapshot(Request, code=(130, 13), layout="I"):
    offset: int


class SnapshotPart(Reply, code=(130, 14), layout="*"):
    part: bytes


class Step(Request, code=(130, 15), layout="*"):
    inputs: bytes


class GetEstimate(Request, code=(130, 16)):
    pass


class EstimateReport(Reply, code=(130, 17), layout="*"):
    estimate: bytes


class GetNextBurn(Request, code=(130, 18)):
    pass


class NextBurn(Reply, code=(130, 19), layout="*"):
    burn: bytes


class GetThrusters(Request, code=(130, 20)):
    pass


class ThrusterList(Reply, code=(130, 21), layout="*"):
    thrusters: bytes


class HandOver(Request, code=(130, 22)):
    pass


def read_message(kind: type[Message], service: int, subtype: int, data: bytes) -> Message | Refusal:
    message_type = Message.by_code.get((service, subtype))
    return message_type.unpack(data) if message_type and issubclass(message_type, kind) else Refusal.UNKNOWN_COMMAND
