"""The stream's packets: PUS-C telemetry with a time stamp. Their fields are those of the messages that they carry."""

import dataclasses
import re
import struct
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, get_type_hints

from erfa import ufunc as erfa

from guidance import Event, EventKind, Mode, Reason, Telemetry
from guidance.constants import DAY_S
from hil.protocol import messages as m
from hil.protocol.packets import SEQUENCE_COUNTS, Packet

THRUSTER_STREAM_APID, GUIDANCE_STREAM_APID = 0x0E3, 0x0E4
STREAM_SERVICE = 131
# The CCSDS unsegmented time code: TAI since 1958, in four bytes of seconds and two of fraction.
TIME_PREAMBLE, TIME_BYTES, TICKS_PER_S = 0x1E, 6, 1 << 16
_TAI_EPOCH_JD = 2436204.5


class Field(NamedTuple):
    name: str
    kind: Any
    """float, int, bool or an enumeration."""
    code: str
    """As `struct` has it."""


def fields_of_message(message: type[m.Message]) -> list[Field]:
    codes = [code for count, code in re.findall(r"(\d*)([^\d>])", message.layout) for _ in range(int(count or 1))]
    described = dataclasses.fields(message)  # type: ignore[arg-type]
    return [Field(field.name, field.type, code) for field, code in zip(described, codes, strict=True)]


def _fields_of_record(record: type, **narrowed: type) -> list[Field]:
    kinds = get_type_hints(record) | narrowed
    return [Field(name, kind, {float: "d", int: "Q"}.get(kind, "B")) for name, kind in kinds.items()]


class Report(NamedTuple):
    name: str
    apid: int
    subtype: int
    fields: list[Field]

    def pack(self, values: Sequence[Any]) -> bytes:
        return struct.pack(">" + "".join(field.code for field in self.fields), *values)


HOUSEKEEPING = Report("Thruster", THRUSTER_STREAM_APID, 1, fields_of_message(m.Housekeeping))
FAULT = Report("ThrusterFault", THRUSTER_STREAM_APID, 2, fields_of_message(m.FaultEvent))
TELEMETRY = Report("Guidance", GUIDANCE_STREAM_APID, 3, _fields_of_record(Telemetry))
# An event's detail is of one enumeration or the other, and a dictionary must know which.
EVENT = Report("GuidanceEvent", GUIDANCE_STREAM_APID, 4, _fields_of_record(Event, detail=Reason))
MODE_CHANGE = Report("ModeChange", GUIDANCE_STREAM_APID, 5, _fields_of_record(Event, detail=Mode))
REPORTS = (HOUSEKEEPING, FAULT, TELEMETRY, EVENT, MODE_CHANGE)


class Stream:
    """Each packet is stamped with the flight's start plus its time in the flight."""

    def __init__(self, start_utc: str, send: Callable[[bytes], None]) -> None:
        *whole, second = re.split("[-T:]", start_utc.removesuffix("Z"))
        day, fraction, _ = erfa.utctai(*erfa.dtf2d(b"UTC", *map(int, whole), float(second))[:2])
        self._start_s, self._send = float((day - _TAI_EPOCH_JD) * DAY_S + fraction * DAY_S), send
        self._counts: Counter[int] = Counter()

    def housekeeping(self, time_s: float, housekeeping: m.Housekeeping) -> None:
        self._publish(HOUSEKEEPING, time_s, list(vars(housekeeping).values()))

    def fault(self, time_s: float, event: m.FaultEvent) -> None:
        self._publish(FAULT, time_s, list(vars(event).values()))

    def telemetry(self, telemetry: Telemetry) -> None:
        self._publish(TELEMETRY, telemetry.time_s, telemetry)

    def event(self, event: Event) -> None:
        self._publish(MODE_CHANGE if event.kind is EventKind.MODE else EVENT, event.time_s, event)

    def _publish(self, report: Report, time_s: float, values: Sequence[Any]) -> None:
        ticks = round((self._start_s + time_s) * TICKS_PER_S) % (1 << 8 * TIME_BYTES)
        stamp = bytes([TIME_PREAMBLE]) + ticks.to_bytes(TIME_BYTES, "big")
        count = self._counts[report.apid] % SEQUENCE_COUNTS
        self._counts[report.apid] += 1
        # The time ends the secondary header, so it stands just where the data would begin without it.
        self._send(
            Packet(False, report.apid, count, STREAM_SERVICE, report.subtype, stamp + report.pack(values)).pack()
        )
