"""`restation-hil check` and `restation-hil decode`."""

import contextlib
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from hil.cli.live_view import warn
from hil.conformance.probe import Leave, Probe
from hil.conformance.requirements import REQUIREMENTS
from hil.conformance.suite import Finding, Verdict, check_controller
from hil.controller.designs import design_with_every_limit
from hil.harness.processes import StoppedError, device_on_pty, raise_if, stop_signals
from hil.link.client import Client
from hil.link.ports import LinkError, SerialPort
from hil.link.wire_log import TappedPort, decode, wire_log_in
from hil.protocol import messages as m
from hil.protocol.packets import THRUSTER_APID
from sim.errors import InputError
from sim.outputs.flight_files import WIRE_LOG
from sim.outputs.folder import OutputFolder
from sim.outputs.terminal import Result
from sim.text import printable

TOTALS: dict[str, Finding] = {"passed": "pass", "failed": "fail", "warnings": "warning", "skipped": "skipped"}
INDENT = 13 * " "


class Options(NamedTuple):
    port: str | None
    fire: bool
    strict: bool
    max_wait_s: float
    baud: int
    out: Path | None


def run_check(options: Options, as_json: bool) -> Result:
    if not options.max_wait_s >= 10.0:
        raise InputError("--max-wait is a number of seconds, 10 or more")
    verdicts: list[Verdict] = []
    out, unreached = options.out, None
    with OutputFolder(out, (WIRE_LOG,)).staging() if out else contextlib.nullcontext() as stage:
        try:
            for verdict in _verdicts(options, stage):
                verdicts.append(verdict)
                print(_worded(verdict), file=sys.stderr if as_json else sys.stdout, flush=True)
        except LinkError as error:  # the wire log is wanted most of all then
            unreached = error
    where = f"Wire log: {(out / WIRE_LOG).resolve()}" if out else "Add --out DIR for the wire log."
    if unreached:
        raise LinkError(f"{unreached}. {where}")
    counts = Counter(verdict.verdict for verdict in verdicts)
    totals = {name: counts[finding] for name, finding in TOTALS.items()}
    is_complete = len(verdicts) == len(REQUIREMENTS)
    closing = ", ".join(f"{count} {name}" for name, count in totals.items()) + ("" if is_complete else "; interrupted")
    data = totals | {"complete": is_complete, "requirements": [verdict._asdict() for verdict in verdicts]}
    return Result(data, f"\n{closing}\n{where}", is_complete and not counts["fail"])


def _verdicts(options: Options, stage: Path | None) -> Iterator[Verdict]:
    with contextlib.ExitStack() as stack, contextlib.suppress(StoppedError):
        enter = stack.enter_context
        stop, log = enter(stop_signals()), enter(wire_log_in(stage))
        port = enter(contextlib.closing(SerialPort(options.port or enter(device_on_pty("emulate")), options.baud)))
        client = Client(TappedPort(port, "thruster", log), THRUSTER_APID, options.baud, warn)
        client.between_tries = lambda: raise_if(stop)
        if not options.port:
            client.ask(design_with_every_limit(), m.Done)
        leave = Leave(options.fire or not options.port, options.max_wait_s)
        probe = Probe(client, leave, client.between_tries, lambda line: print(INDENT + line, file=sys.stderr))
        for verdict in enter(contextlib.closing(check_controller(probe, is_strict=options.strict))):
            yield verdict
            raise_if(stop)


def _worded(verdict: Verdict) -> str:
    detail = f"\n{INDENT}{verdict.detail}" if verdict.detail else ""
    return f"{verdict.id:4}{verdict.verdict.upper():9}{verdict.requirement}{detail}"


def run_decode(log: Path) -> Result:
    frames = list(decode(log))
    return Result({"frames": frames}, "\n".join(map(_line, frames)))


def _line(frame: dict[str, Any]) -> str:
    fields = " ".join(f"{k}={v:.9g}" if isinstance(v, float) else f"{k}={v}" for k, v in frame["fields"].items())
    sequence = "" if frame["sequence"] is None else frame["sequence"]
    way = printable(f"{frame['link']} {frame['direction']}")
    return f"{frame['wall_s']:11.6f} {way} {sequence:>5} {frame['message']} {fields}".rstrip()
