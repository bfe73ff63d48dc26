"""The wire log: every chunk of bytes as it crossed the port, one a line, and reading it back."""

import contextlib
import time
from collections import defaultdict
from collections.abc import Iterator
from enum import Enum
from pathlib import Path
from typing import Any, TextIO

from hil.link.ports import Port
from hil.protocol.framing import Deframer
from hil.protocol.messages import Refusal, Request, read_message
from hil.protocol.packets import unpack
from hil.protocol.requester import read_telemetry
from sim.errors import InputError, excerpt
from sim.outputs.flight_files import WIRE_LOG
from sim.text import read_text

HEADING = "# restation wire log 1"
LIMIT_MB = 1000


class WireLog:
    def __init__(self, file: TextIO) -> None:
        self._file, self._start_s = file, time.monotonic()
        start = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime())
        file.write(f"{HEADING}: seconds from {start}, link, > sent or < received, bytes\n")

    def add(self, link: str, direction: str, data: bytes) -> None:
        self._file.write(f"{time.monotonic() - self._start_s:.6f} {link} {direction} {data.hex()}\n")


@contextlib.contextmanager
def wire_log_in(folder: Path | None) -> Iterator[WireLog | None]:
    if folder is None:
        yield None
        return
    with (folder / WIRE_LOG).open("w", 1, "ascii") as file:  # a line at a time, so that even SIGKILL loses none
        yield WireLog(file)


class TappedPort:
    """Counts the bytes each way, and logs them if there is a log."""

    def __init__(self, port: Port, link: str, log: WireLog | None) -> None:
        self.name, self._port, self._link, self._log = port.name, port, link, log
        self.bytes_sent = self.bytes_received = 0

    def read(self) -> bytes:
        data = self._port.read()
        self.bytes_received += len(data)
        if data and self._log:
            self._log.add(self._link, "<", data)
        return data

    def write(self, data: bytes) -> None:
        self._port.write(data)
        self.bytes_sent += len(data)
        if data and self._log:
            self._log.add(self._link, ">", data)

    def close(self) -> None:
        self._port.close()


def decode(path: Path) -> Iterator[dict[str, Any]]:
    """Each frame of a log. A last line that a crash cut short is left out."""
    heading, *lines = read_text(path, LIMIT_MB).lstrip().lower().split("\n")
    if heading.partition(":")[0].strip() != HEADING:
        raise InputError(f"{path}: line 1 is not {HEADING!r}. Give the wire.log of a run, or upgrade Restation")
    deframers: defaultdict[tuple[str, str], Deframer] = defaultdict(Deframer)
    for number, line in enumerate(lines, 2):
        if not line.strip() or line.startswith("#"):
            continue
        try:
            stamp, link, direction, digits = line.split()
            time_s, data = float(stamp), bytes.fromhex(digits)
        except ValueError:
            if number > len(lines):
                return
            raise InputError(
                f"{path}: line {number} is not a time, a link, a direction and bytes: {excerpt(line)}"
            ) from None
        for raw in deframers[link, direction].feed(data):
            yield {"wall_s": time_s, "link": link, "direction": direction, **_described(raw)}


def _described(raw: bytes | None) -> dict[str, Any]:
    packet = unpack(raw) if raw else None
    if packet is None:
        return {"sequence": None, "message": "(damaged frame)", "fields": {}}
    message = (
        read_message(Request, packet.service, packet.subtype, packet.data)
        if packet.is_command
        else read_telemetry(packet)
    )
    if isinstance(message, Refusal):
        name, fields = f"({packet.service},{packet.subtype}: {message.name})", {"data": packet.data}
    else:
        name, fields = type(message).__name__, vars(message)
    return {
        "sequence": packet.sequence,
        "message": name,
        "fields": {key: _plain(value) for key, value in fields.items()},
    }


def _plain(value: Any) -> Any:
    return value.name if isinstance(value, Enum) else value.hex() if isinstance(value, bytes) else value
