"""Byte pipes: any pyserial port, or a pseudo-terminal of our own."""

import contextlib
import errno
import os
import re
import select
import time
from typing import Any, Protocol

import serial
from serial import rfc2217

from hil.protocol.framing import line_time_s
from hil.protocol.messages import BOOT_WATCHDOG_S
from sim.errors import InputError

POLL_S = 0.02
WRITE_TIMEOUT_S = 2.0
DRIVER_BUFFER_BYTES = 4096  # a write may have to wait for these to drain
OUTAGE_S = BOOT_WATCHDOG_S  # the longest that a link is sure to ride out
REOPEN_PERIOD_S = 0.1
_PTY = re.compile(r"/dev/(pts/|ttys)\d")


class LinkError(InputError):
    """The other end cannot be reached."""


class Port(Protocol):
    name: str

    def read(self) -> bytes:
        """What has arrived, waiting at most POLL_S for the first byte."""

    def write(self, data: bytes) -> None: ...

    def close(self) -> None: ...


class SerialPort:
    """If an adapter or a connection drops out, it is opened again. Meanwhile it is a dead line."""

    def __init__(self, url: str, baud: int) -> None:
        self.name, self._baud = url, baud
        self._lost_s, self._cause = 0.0, ""
        try:
            self._serial = self._open()
        except Exception as error:  # each kind of URL has its own ways to fail
            raise LinkError(f"{url}: {_why_not_open(error)}") from None

    def read(self) -> bytes:
        if not self._serial.is_open:
            self._reopen()
            return b""
        try:
            data = self._serial.read(1)
            # A socket only ever says that one byte is waiting, so ask until there is none; but a flood must end too.
            while data and len(data) < 4096 and (waiting := self._serial.in_waiting):
                data += self._serial.read(waiting)
        except OSError as error:
            self._lose(error)
            return b""
        return bytes(data)

    def write(self, data: bytes) -> None:
        try:
            if self._serial.is_open:
                self._serial.write(data)
        except OSError as error:
            self._lose(error)

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self._serial.close()

    def _open(self) -> Any:
        port = serial.serial_for_url(self.name, self._baud, timeout=POLL_S, exclusive=True, do_not_open=True)
        if not isinstance(port, rfc2217.Serial):  # which refuses one, and whose socket has its own
            port.write_timeout = WRITE_TIMEOUT_S + line_time_s(DRIVER_BUFFER_BYTES, self._baud)
        port.open()
        return port

    def _lose(self, error: OSError) -> None:
        self._lost_s, self._cause = time.monotonic(), str(error)
        self.close()
        self._require_hope()

    def _reopen(self) -> None:
        self._require_hope()
        time.sleep(REOPEN_PERIOD_S)
        with contextlib.suppress(OSError, ValueError):
            self._serial = self._open()

    def _require_hope(self) -> None:
        # A pty never comes back, and its name soon passes to some other program.
        if _PTY.search(self.name) or time.monotonic() - self._lost_s > OUTAGE_S:
            self._lost_s = time.monotonic()  # a last command to stop gets as long again
            raise LinkError(
                f"{self.name}: the port has gone ({self._cause}). Check the cable, and the program at the other end"
            )


class Pty:
    """Our end of a pseudo-terminal. `name` is the device that the other program opens."""

    def __init__(self) -> None:
        try:
            import tty
        except ImportError:
            raise LinkError("this system has no pseudo-terminals: name a port with --port") from None
        # Their end stays open here too, so that they may come and go.
        self._ours, self._theirs = os.openpty()
        tty.setraw(self._theirs)
        os.set_blocking(self._ours, False)
        self.name = os.ttyname(self._theirs)

    def read(self) -> bytes:
        is_ready, _, _ = select.select([self._ours], [], [], POLL_S)
        return os.read(self._ours, 4096) if is_ready else b""

    def write(self, data: bytes) -> None:
        """Like a wire, it loses what nobody reads."""
        if select.select([], [self._ours], [], 0.0)[1]:
            os.write(self._ours, data)

    def close(self) -> None:
        os.close(self._ours)
        os.close(self._theirs)


def _why_not_open(error: Exception) -> str:
    code = getattr(error, "errno", None)
    if code == errno.ENOENT:
        return "there is no such port. Check the cable, and list the ports with `python -m serial.tools.list_ports`"
    if code in (errno.EBUSY, errno.EAGAIN):
        return "the port is busy. Close the program that has it open"
    if code == errno.EACCES:
        return "permission denied. Join the group that owns the device (often dialout), and log in again"
    if isinstance(error.__context__, ConnectionError | TimeoutError):
        return f"cannot connect ({error.__context__}). Check the address, and that the serial server runs there"
    return f"cannot be opened as a serial port ({error}). Give a device path or a pyserial URL"
