"""Be the device at the far end of a line."""

import time
from collections.abc import Callable
from typing import Protocol

from hil.link.ports import Port


class Device(Protocol):
    def exchange(self, data: bytes, wall_s: float) -> bytes:
        """Take what has arrived, which may be nothing, and return what to send."""


def serve(port: Port, device: Device, should_stop: Callable[[], bool]) -> None:
    while not should_stop():
        if answer := device.exchange(port.read(), time.monotonic()):
            port.write(answer)
