"""The XTCE of the telemetry stream and of the thruster link, made from the definitions that pack them.

It is flat, with no aggregates or subsystems, since not every reader of XTCE has those.
"""

import re
import struct
from enum import IntEnum
from typing import Any

from yamcs import pymdb

from hil.protocol import messages as m
from hil.protocol.packets import CRC_BYTES, REQUEST_ID_BYTES, THRUSTER_APID, Packet
from hil.telemetry import stream
from hil.telemetry.stream import Field, fields_of_message

SYSTEM = "Restation"
GUIDANCE_SERVICE = m.Load.code[0]  # its data are opaque records

_HEADER_BITS = {
    "packet_version": 3,
    "packet_type": 1,
    "secondary_header_flag": 1,
    "apid": 11,
    "sequence_flags": 2,
    "sequence_count": 14,
    "packet_length": 16,
    "pus_version": 4,
    "time_status": 4,
    "service": 8,
    "subtype": 8,
    "message_counter": 16,
    "destination": 16,
}
_TIME_BITS = {"time_preamble": 8, "time_tai_s": 32, "time_fraction": 16}
# By the end of a name, longest first.
_UNITS = {
    "_deg_s": "deg/s",
    "_mg_s": "mg/s",
    "_km_s": "km/s",
    "_m_s": "m/s",
    "_n_s": "N s",
    "_deg": "deg",
    "_km": "km",
    "_kg": "kg",
    "_a": "A",
    "_n": "N",
    "_s": "s",
    "_v": "V",
    "_w": "W",
}
# What Yamcs's event log says of a packet: its severity, and a text over the packet's fields.
_LOGGED = {
    stream.FAULT.name: ("warning", "'Thruster fault ' + fault.value"),
    stream.EVENT.name: ("info", "'Guidance ' + kind.value + (detail.value == 'NONE' ? '' : ': ' + detail.value)"),
    stream.MODE_CHANGE.name: ("info", "'Guidance is ' + detail.value"),
}


def xtce() -> str:
    system = pymdb.System(SYSTEM, short_description="Guidance and its thruster controller")
    containers = _Containers(system)
    for report in stream.REPORTS:
        code = (stream.STREAM_SERVICE, report.subtype)
        container, parameters = containers.add(report.name, report.apid, code, containers.time, report.fields)
        if report.name in _LOGGED:
            _log_as_event(container, parameters, *_LOGGED[report.name])
    for (service, _), message in m.Message.by_code.items():
        if service == GUIDANCE_SERVICE:
            continue
        if issubclass(message, m.Request):
            _add_command(system, message)
        else:
            before = containers.request_id if issubclass(message, m.Reply) else []
            containers.add(message.__name__, THRUSTER_APID, message.code, before, fields_of_message(message))
    return str(system.dumps(top_comment="Written by restation-hil dictionary"))


def parameter_name(container: str, field: str) -> str:
    return f"{re.sub('(?<=.)(?=[A-Z])', '_', container).lower()}_{field}"


class _Containers:
    def __init__(self, system: Any) -> None:
        self._system = system
        self._header = dict(zip(_HEADER_BITS, self._unsigned(_HEADER_BITS), strict=True))
        self._root = pymdb.Container(system, "CCSDSPacket", _entries(*self._header.values()), abstract=True)
        self.time, self._crc = self._unsigned(_TIME_BITS), self._unsigned({"crc": 8 * CRC_BYTES})
        self.request_id = self._unsigned({"request_id": 8 * REQUEST_ID_BYTES})

    def add(
        self, name: str, apid: int, code: tuple[int, int], before: list[Any], fields: list[Field]
    ) -> tuple[Any, dict[str, Any]]:
        parameters = {}
        for field in fields:
            kind, options = _typed(field)
            make = getattr(pymdb, f"{kind}Parameter")
            parameters[field.name] = make(self._system, parameter_name(name, field.name), **options)
        wanted = zip(("packet_type", "apid", "service", "subtype"), (0, apid, *code), strict=True)
        container = pymdb.Container(
            self._system,
            name,
            _entries(*before, *parameters.values(), *self._crc),
            base=self._root,
            condition=pymdb.all_of(*(pymdb.eq(self._header[key], value) for key, value in wanted)),
            hint_partition=True,
        )
        return container, parameters

    def _unsigned(self, bits: dict[str, int]) -> list[Any]:
        return [
            pymdb.IntegerParameter(
                self._system, name, signed=False, units=_unit(name), encoding=pymdb.IntegerEncoding(bits=size)
            )
            for name, size in bits.items()
        ]


def _add_command(system: Any, request: type[m.Request]) -> None:
    """The sender fills in the sequence count, and adds the CRC-16 for which the length allows."""
    arguments = [
        getattr(pymdb, f"{kind}Argument")(field.name, **options)
        for field in fields_of_message(request)
        for kind, options in [_typed(field)]
    ]
    header = Packet(True, THRUSTER_APID, 0, *request.code, bytes(request.size_bytes())).pack()
    header = header[: -request.size_bytes() - CRC_BYTES]
    entries = [pymdb.FixedValueEntry(header, "header"), *map(pymdb.ArgumentEntry, arguments)]
    pymdb.Command(system, request.__name__, arguments=arguments, entries=entries)


def _log_as_event(container: Any, parameters: dict[str, Any], severity: str, text: str) -> None:
    pymdb.Algorithm(
        container.system,
        f"Log{container.name}",
        language="JavaScript",
        text=f"EventLog.{severity}('{SYSTEM}', '{container.name}', {text});",
        inputs=[pymdb.InputParameter(parameter, name=name) for name, parameter in parameters.items()],
        triggers=[pymdb.ParameterTrigger(parameters["time_s"])],
    )


def _typed(field: Field) -> tuple[str, dict[str, Any]]:
    """The family of pymdb's class for it, and that class's options."""
    bits, units = 8 * struct.calcsize(">" + field.code), _unit(field.name)
    if field.kind is float:
        return "Float", {"bits": bits, "units": units, "encoding": pymdb.FloatEncoding(bits=bits)}
    encoding = pymdb.IntegerEncoding(bits=bits)
    if issubclass(field.kind, IntEnum):
        return "Enumerated", {"choices": [(code.value, code.name) for code in field.kind], "encoding": encoding}
    if field.kind is bool:
        return "Boolean", {"encoding": encoding}
    return "Integer", {"signed": False, "bits": max(bits, 32), "units": units, "encoding": encoding}


def _unit(name: str) -> str | None:
    return next((unit for ending, unit in _UNITS.items() if name.endswith(ending)), None)


def _entries(*parameters: Any) -> list[Any]:
    return list(map(pymdb.ParameterEntry, parameters))
