"""Serve packets on a TCP port. Sending only adds to a queue, so no client can hold the sender up."""

import contextlib
import re
import socket
import threading
import time
from collections import deque

from sim.errors import InputError, excerpt

LOOPBACK = "127.0.0.1"
BACKLOG_PACKETS = 100_000  # for each client; the oldest go first
MOST_CLIENTS = 16
BATCH_PACKETS = 512
PERIOD_S = 0.02
LINGER_S = 2.0  # at the end, for clients to take what is left


def parse_address(text: str) -> tuple[str, int]:
    found = re.fullmatch(r"(?:(?:\[([^\]]+)\]|([^:\[\]]*)):)?(\d{1,5})", text.strip(), re.ASCII)
    if not found or int(found[3]) > 65535:
        raise InputError(
            f"--telemetry {excerpt(text)} is not PORT or HOST:PORT. Give a port up to 65535, such as 10015"
        )
    return found[1] or found[2] or LOOPBACK, int(found[3])


class _Client:
    def __init__(self, connection: socket.socket) -> None:
        self.connection, self.waiting, self._unsent = connection, deque[bytes](maxlen=BACKLOG_PACKETS), b""
        connection.setblocking(False)

    @property
    def is_behind(self) -> bool:
        return bool(self._unsent or self.waiting)

    def flush(self) -> None:
        """Sends what fits, and never part of a packet without the rest. Raises OSError if the client has gone."""
        with contextlib.suppress(BlockingIOError):
            self.connection.recv(65536)  # unread bytes would turn our close into a reset
        with contextlib.suppress(BlockingIOError):
            while self.is_behind:
                self._unsent = self._unsent or b"".join(_take(self.waiting, BATCH_PACKETS))
                self._unsent = self._unsent[self.connection.send(self._unsent) :]


class PacketServer:
    """What is sent while no client is connected is kept for the next one."""

    def __init__(self, host: str, port: int) -> None:
        try:
            self._listener = socket.create_server(
                (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
            )
        except (OSError, TypeError, ValueError) as error:
            raise InputError(
                f"--telemetry: cannot listen on {excerpt(host)}, port {port} ({error}). "
                "Give a free port, and an address of this machine"
            ) from None
        self._listener.setblocking(False)
        self.host, self.port = self._listener.getsockname()[:2]
        self._outbox: deque[bytes] = deque(maxlen=BACKLOG_PACKETS)
        self._clients: list[_Client] = []
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    @property
    def has_client(self) -> bool:
        return bool(self._clients)

    def send(self, packet: bytes) -> None:
        self._outbox.append(packet)

    def close(self) -> None:
        self._closing.set()
        self._thread.join()
        for connection in (self._listener, *(client.connection for client in self._clients)):
            connection.close()

    def _serve(self) -> None:
        while not self._closing.wait(PERIOD_S):
            self._deliver()
        give_up_s = time.monotonic() + LINGER_S
        while self._deliver() and time.monotonic() < give_up_s:
            time.sleep(PERIOD_S)

    def _deliver(self) -> bool:
        """Whether some client is still behind."""
        with contextlib.suppress(OSError):
            while len(self._clients) < MOST_CLIENTS:
                self._clients.append(_Client(self._listener.accept()[0]))
        fresh = _take(self._outbox, BACKLOG_PACKETS) if self._clients else []
        for client in list(self._clients):
            client.waiting.extend(fresh)
            try:
                client.flush()
            except OSError:
                self._clients.remove(client)
                client.connection.close()
        return any(client.is_behind for client in self._clients)


def _take(packets: deque[bytes], most: int) -> list[bytes]:
    return [packets.popleft() for _ in range(min(len(packets), most))]
