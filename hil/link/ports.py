"""Byte pipes: any pyserial port, or a pseudo-terminal of our own."""

import errno
import os
import select
from typing import Protocol

import serial

from sim.errors import InputError

POLL_S = 0.02
WRITE_TIMEOUT_S = 2.0


class LinkError(InputError):
    """The other end cannot be reached."""


class Port(Protocol):
    name: str

    def read(self) -> bytes:
        """What has arrived, waiting at most POLL_S for the first byte."""

    def write(self, data: bytes) -> None: ...

    def close(self) -> None: ...


class SerialPort:
    def __init__(self, url: str, baud: int) -> None:
        self.name = url
        try:
            self._serial = serial.serial_for_url(
                url, baud, timeout=POLL_S, write_timeout=WRITE_TIMEOUT_S, exclusive=True
            )
        except (OSError, ValueError) as error:
            raise LinkError(f"{url}: {_why_not_open(error)}") from None

    def read(self) -> bytes:
        try:
            data = self._serial.read(1)
            # A socket only ever says that one byte is waiting, so ask until there is none; but a flood must end too.
            while data and len(data) < 4096 and (waiting := self._serial.in_waiting):
                data += self._serial.read(waiting)
        except OSError as error:
            raise self._gone(error) from None
        return bytes(data)

    def write(self, data: bytes) -> None:
        try:
            self._serial.write(data)
        except OSError as error:
            raise self._gone(error) from None

    def close(self) -> None:
        self._serial.close()

    def _gone(self, error: OSError) -> LinkError:
        return LinkError(f"{self.name}: the port has gone ({error}). Check the cable, and the program at the other end")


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
    return f"cannot be opened as a serial port ({error}). Give a device path or a pyserial URL"
