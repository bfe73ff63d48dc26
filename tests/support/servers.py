"""A device behind a real port on this machine."""

import contextlib
import select
import socket
import threading
import time
from types import SimpleNamespace

import serial
from serial import rfc2217

from hil.link.ports import Pty
from hil.link.serving import serve


@contextlib.contextmanager
def in_thread(work):
    """`work` gets the event that tells it to end."""
    done = threading.Event()
    thread = threading.Thread(target=work, args=(done,))
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


@contextlib.contextmanager
def on_pty(device):
    with contextlib.closing(Pty()) as pty, in_thread(lambda done: serve(pty, device, done.is_set)):
        yield pty.name


@contextlib.contextmanager
def serial_server(device, scheme, hang_up_after=None):
    """Gives its URL. It ends the first connection after so many answers, and takes the next."""

    def converse(connection, done, most_answers):
        telnet, answers = None, 0
        if scheme == "rfc2217":
            telnet = rfc2217.PortManager(serial.serial_for_url("loop://"), SimpleNamespace(write=connection.sendall))
        while not done.is_set() and answers != most_answers:
            data = b""
            if select.select([connection], [], [], 0.02)[0] and not (data := connection.recv(4096)):
                return
            answer = device.exchange(b"".join(telnet.filter(data)) if telnet else data, time.monotonic())
            connection.sendall(b"".join(telnet.escape(answer)) if telnet else answer)
            answers += bool(answer)

    def accept(done):
        limits = iter([hang_up_after])
        while not done.is_set():
            if select.select([listener], [], [], 0.02)[0]:
                with listener.accept()[0] as connection, contextlib.suppress(OSError):
                    converse(connection, done, next(limits, None))

    with socket.create_server(("127.0.0.1", 0)) as listener, in_thread(accept):
        yield f"{scheme}://127.0.0.1:{listener.getsockname()[1]}"
