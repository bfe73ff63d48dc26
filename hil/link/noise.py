"""A bad cable."""

import random
import time

from hil.link.ports import Port

LONGEST_DELAY_S = 0.02


class NoisyPort:
    """Each byte going one way is hit with the given probability: corrupted, dropped, repeated or delayed, evenly."""

    def __init__(self, port: Port, byte_error_rate: float, seed: int, *, on_read: bool) -> None:
        self.name, self._port, self._rate = port.name, port, byte_error_rate
        self._draw, self._on_read = random.Random(seed), on_read

    def read(self) -> bytes:
        if not self._on_read:
            return self._port.read()
        parts = self._spoiled(self._port.read())
        for _ in parts[1:]:
            self._pause()
        return b"".join(parts)

    def write(self, data: bytes) -> None:
        first, *delayed = [data] if self._on_read else self._spoiled(data)
        self._port.write(first)
        for part in delayed:
            self._pause()
            self._port.write(part)

    def close(self) -> None:
        self._port.close()

    def _spoiled(self, data: bytes) -> list[bytes]:
        """In parts, with a delay due before each but the first."""
        parts = [bytearray()]
        for byte in data:
            match self._draw.choice(("corrupt", "drop", "repeat", "delay")) if self._draw.random() < self._rate else "":
                case "corrupt":
                    parts[-1].append(byte ^ self._draw.randrange(1, 256))
                case "repeat":
                    parts[-1] += bytes([byte, byte])
                case "delay":
                    parts.append(bytearray([byte]))
                case "":
                    parts[-1].append(byte)
        return list(map(bytes, parts))

    def _pause(self) -> None:
        time.sleep(self._draw.uniform(0.0, LONGEST_DELAY_S))
