"""`restation-hil check` and `restation-hil decode`."""

import contextlib
from collections import Counter
from pathlib import Path
from typing import Any

from hil.conformance.probe import Probe
from hil.conformance.requirements import REQUIREMENTS
from hil.conformance.suite import Verdict, check_controller
from hil.controller.designs import design_with_every_limit
from hil.harness.processes import StoppedError, device_on_pty, raise_if, stop_signals
from hil.link.client import Client
from hil.link.ports import SerialPort
from hil.link.wire_log import decode
from hil.protocol import messages as m
from hil.protocol.packets import THRUSTER_APID
from sim.outputs.terminal import Result, progress
from sim.text import printable


def run_check(url: str | None, may_fire: bool, baud: int) -> Result:
    verdicts: list[Verdict] = []
    with contextlib.ExitStack() as stack, contextlib.suppress(StoppedError):
        stop = stack.enter_context(stop_signals())
        port = stack.enter_context(
            contextlib.closing(SerialPort(url or stack.enter_context(device_on_pty("emulate")), baud))
        )
        client, update = Client(port, THRUSTER_APID, baud), stack.enter_context(progress("Checking"))
        if not url:
            client.ask(design_with_every_limit(), m.Done)
        for verdict in check_controller(Probe(client, lambda: raise_if(stop)), may_fire or not url):
            verdicts.append(verdict)
            update(len(verdicts) / len(REQUIREMENTS))
    counts = Counter(verdict.verdict for verdict in verdicts)
    totals = {"passed": counts["pass"], "failed": counts["fail"], "skipped": counts["skipped"]}
    lines = [
        f"{v.id:4}{v.verdict.upper():9}{v.requirement}" + (f"\n{'':13}{v.detail}" if v.detail else "") for v in verdicts
    ]
    is_complete = len(verdicts) == len(REQUIREMENTS)
    closing = ", ".join(f"{count} {name}" for name, count in totals.items()) + ("" if is_complete else "; interrupted")
    data = totals | {"complete": is_complete, "requirements": [verdict._asdict() for verdict in verdicts]}
    return Result(data, "\n".join([*lines, "", closing]), is_complete and not counts["fail"])


def run_decode(log: Path) -> Result:
    frames = list(decode(log))
    return Result({"frames": frames}, "\n".join(map(_line, frames)))


def _line(frame: dict[str, Any]) -> str:
    fields = " ".join(f"{k}={v:.9g}" if isinstance(v, float) else f"{k}={v}" for k, v in frame["fields"].items())
    sequence = "" if frame["sequence"] is None else frame["sequence"]
    way = printable(f"{frame['link']} {frame['direction']}")
    return f"{frame['wall_s']:11.6f} {way} {sequence:>5} {frame['message']} {fields}".rstrip()
