"""What both commands share: options, exit statuses, JSON, tables and progress."""

import contextlib
import io
import os
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import typer

from sim.errors import InputError
from sim.outputs.json_text import to_json

DONE, FAILED, BAD_INPUT = 0, 1, 2

Scenario = Annotated[str, typer.Argument(metavar="SCENARIO", help="A TOML file, or the name of a bundled example.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="Write the report and the data files here.")]


class Result(NamedTuple):
    data: dict[str, Any]
    text: str
    succeeded: bool = True


def new_app(purpose: str) -> typer.Typer:
    return typer.Typer(help=purpose, add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)


def run_app(app: typer.Typer) -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # our matrices are small: more threads would only spin
    if isinstance(sys.stdout, io.TextIOWrapper):  # a user's name for a scenario may not fit the terminal's encoding
        sys.stdout.reconfigure(errors="replace")
    app()


@contextlib.contextmanager
def reporting(as_json: bool) -> Iterator[Callable[[Result], None]]:
    """Gives the function that prints a result, and turns our errors into a message and an exit status."""
    from guidance import InfeasibleError

    def show(result: Result) -> None:
        print(to_json(result.data) if as_json else result.text)
        raise typer.Exit(DONE if result.succeeded else FAILED)

    try:
        yield show
    except (InputError, InfeasibleError) as error:
        status, code = ("bad-input", BAD_INPUT) if isinstance(error, InputError) else ("infeasible", FAILED)
        print(f"error: {error}", file=sys.stderr)
        if as_json:
            earliest_s = getattr(error, "earliest_s", None)
            print(
                to_json(
                    {"status": status, "error": str(error)}
                    | ({"earliest_duration_s": earliest_s} if earliest_s else {})
                )
            )
        raise typer.Exit(code) from None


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
