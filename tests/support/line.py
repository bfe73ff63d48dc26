"""A serial line with a baud rate, a USB adapter's latency, bursts of noise and outages, on a simulated clock."""

import contextlib
import heapq
import itertools
import random
import time
from unittest import mock

from hil.link.ports import POLL_S

LATENCY_S = 0.016
COMMON_BAUDS = (9600, 14400, 19200, 38400, 57600, 115200, 230400, 460800, 921600)
CHUNK_BYTES = 32
TO_DEVICE, TO_HOST = 0, 1


class Line:
    """The host's port. Inside `with`, reading it and sleeping are all that make time pass."""

    name = "line"

    def __init__(self, device, baud=9600, outages=(), bursts=()):
        """Outages are (start_s, duration_s) and bursts (start_s, bytes), each in order. Both hit both ways."""
        self.device, self.baud, self.now_s, self.sent = device, baud, 0.0, []
        self._outages, self._bursts = iter(outages), iter(bursts)
        self._outage, self._burst = next(self._outages, None), next(self._bursts, None)
        self._free_s, self._arrivals, self._order, self._received = [0.0, 0.0], [], itertools.count(), b""
        self._patches = contextlib.ExitStack()

    def __enter__(self):
        def now_s():
            return self.now_s

        self._patches.enter_context(mock.patch.multiple(time, perf_counter=now_s, monotonic=now_s, sleep=self.sleep))
        return self

    def __exit__(self, *_):
        self._patches.close()

    def sleep(self, duration_s):
        self._run(self.now_s + duration_s, wakes=False)

    def read(self):
        self._run(self.now_s + POLL_S, wakes=True)
        return self.take()

    def take(self):
        data, self._received = self._received, b""
        return data

    def write(self, data):
        self.sent.append((self.now_s, data))
        self._carry(TO_DEVICE, data)

    def close(self):
        pass

    def cut(self, duration_s):
        self._outage = (self.now_s, duration_s)

    def jam(self, noise):
        self._carry(TO_DEVICE, noise, is_noise=True)
        self._carry(TO_HOST, noise, is_noise=True)

    def _carry(self, way, data, is_noise=False):
        for at in range(0, len(data), CHUNK_BYTES):
            chunk = data[at : at + CHUNK_BYTES]
            self._free_s[way] = max(self._free_s[way], self.now_s) + 10 * len(chunk) / self.baud
            heapq.heappush(self._arrivals, (self._free_s[way] + LATENCY_S, next(self._order), way, chunk, is_noise))

    def _run(self, until_s, wakes):
        if self._burst and self._burst[0] <= self.now_s:
            self.jam(self._burst[1])
            self._burst = next(self._bursts, None)
        while self._arrivals and self._arrivals[0][0] <= until_s and not (wakes and self._received):
            self.now_s, _, way, chunk, is_noise = heapq.heappop(self._arrivals)
            if self._is_cut() and not is_noise:
                continue
            if way == TO_HOST:
                self._received += chunk
            else:
                self._carry(TO_HOST, self.device.exchange(chunk, self.now_s))
        if not (wakes and self._received):
            self.now_s = until_s
            self._carry(TO_HOST, self.device.exchange(b"", until_s))

    def _is_cut(self):
        while self._outage and sum(self._outage) <= self.now_s:
            self._outage = next(self._outages, None)
        return bool(self._outage) and self._outage[0] <= self.now_s


def garbage(draw, size):
    """One byte in twenty is a zero, so each burst holds many damaged frames."""
    return bytes(0 if draw.random() < 0.05 else draw.randrange(1, 256) for _ in range(size))


def stormy_line(device, seed, baud=9600, mean_gap_s=60.0):
    """Outages of up to 5 s and bursts of up to 800 bytes, each about once a minute, and both at connection."""

    def spells(draw, make):
        start_s = 0.0
        while True:
            yield start_s, make(draw)
            start_s += 5.5 + draw.expovariate(1 / (mean_gap_s - 5.5))

    outages = spells(random.Random(2 * seed), lambda draw: draw.uniform(0, 5))
    bursts = spells(random.Random(2 * seed + 1), lambda draw: garbage(draw, draw.randint(1, 800)))
    return Line(device, baud, outages, bursts)


class Paced:
    """A device behind such a line, by the wall clock, for a real port to lead to."""

    def __init__(self, line):
        self._line, self._start_s = line, time.monotonic()

    def exchange(self, data, wall_s):
        line = self._line
        line.sleep(wall_s - self._start_s - line.now_s)
        line.write(data)
        return line.take()
