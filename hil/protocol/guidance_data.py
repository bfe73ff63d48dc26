"""Guidance's events and telemetry as bytes."""

import struct

from guidance import Event, EventKind, Mode, Reason, Telemetry

_EVENT = struct.Struct("<QdBBd")
_TELEMETRY = struct.Struct("<dBB8d4Q")


def pack_events(events: list[Event]) -> bytes:
    return b"".join(_EVENT.pack(*event) for event in events)


def unpack_events(data: bytes) -> list[Event]:
    return [
        Event(number, time_s, EventKind(kind), Mode(detail) if kind == EventKind.MODE else Reason(detail), value)
        for number, time_s, kind, detail, value in _EVENT.iter_unpack(data)
    ]


def pack_telemetry(telemetry: Telemetry) -> bytes:
    return _TELEMETRY.pack(*telemetry)


def unpack_telemetry(data: bytes) -> Telemetry:
    time_s, mode, reason, *rest = _TELEMETRY.unpack(data)
    return Telemetry(time_s, Mode(mode), Reason(reason), *rest)
