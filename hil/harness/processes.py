"""Child processes and signals."""

import contextlib
import json
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator

from hil.link.ports import LinkError


class StoppedError(Exception):
    """A signal asked for the work to end."""


def raise_if(stop: threading.Event) -> None:
    if stop.is_set():
        raise StoppedError


@contextlib.contextmanager
def device_on_pty(*arguments: str) -> Iterator[str]:
    """Run `restation-hil ARGUMENTS` and give the name of its pty. It ends when we do, however we end."""
    command = [sys.executable, "-P", "-m", "hil", *arguments, "--json", "--until-stdin-closes"]
    # Its own session keeps Ctrl-C from it, so that it is still there to be told to stop the thruster.
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True) as child:
        try:
            greeting = child.stdout.readline() if child.stdout else b""
            if b'"port"' not in greeting:
                raise LinkError(f"`restation-hil {arguments[0]}` did not start: see its message above")
            yield json.loads(greeting)["port"]
        finally:
            child.terminate()


@contextlib.contextmanager
def stop_signals() -> Iterator[threading.Event]:
    """Ctrl-C, SIGTERM and a closed terminal set the event, so that the work ends between two exchanges."""
    stop = threading.Event()
    names = ("SIGINT", "SIGTERM", "SIGHUP") if threading.current_thread() is threading.main_thread() else ()
    numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]
    former = {number: signal.signal(number, lambda *_: stop.set()) for number in numbers}
    try:
        yield stop
    finally:
        for number, handler in former.items():
            signal.signal(number, handler)


def set_when_stdin_closes(event: threading.Event) -> None:
    def wait() -> None:
        while os.read(sys.stdin.fileno(), 1024):
            pass
        event.set()

    threading.Thread(target=wait, daemon=True).start()
