"""What a command prints: its result, tables and progress."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple


class Result(NamedTuple):
    data: dict[str, Any]
    text: str
    succeeded: bool = True
    history: tuple[Any, ...] = ()
    """Of a flight: the arrays of its trajectory and its thrust, for a caller in Python."""


class Table(NamedTuple):
    title: str
    rows: Sequence[Sequence[str]]
    """The first has the titles of the columns."""


def table(rows: Sequence[Sequence[str]]) -> str:
    """Plain aligned text, which no terminal width breaks and no markup in users' names can disturb."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  " + "   ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


@contextlib.contextmanager
def progress(what: str) -> Iterator[Callable[[float], None]]:
    """A bar on a terminal; elsewhere a line every ten seconds. The function takes the share that is done."""
    if not sys.stderr.isatty():
        yield _progress_lines(what)
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(what, total=1.0)
        yield lambda share: bar.update(task, completed=share)


def _progress_lines(what: str) -> Callable[[float], None]:
    due_s = time.monotonic() + 10.0

    def update(share: float) -> None:
        nonlocal due_s
        if time.monotonic() >= due_s and share >= 0.005:
            due_s = time.monotonic() + 10.0
            print(f"{what}: {share:.0%}", file=sys.stderr)

    return update
