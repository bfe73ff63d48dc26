"""`restation-hil dictionary` and `restation-hil yamcs`."""

import contextlib
import sys
from pathlib import Path

from hil.harness.processes import StoppedError, raise_if, stop_signals
from hil.telemetry.server import LOOPBACK, PacketServer
from hil.telemetry.yamcs import INSTANCE, running_yamcs, yamcs_command
from sim.errors import InputError
from sim.outputs.folder import write_file
from sim.outputs.terminal import Result

SIGNATURE = b'<?xml version="1.0" ?>\n<!--Written by restation-hil dictionary'


def run_dictionary(out: Path | None) -> Result:
    text = _xtce()
    if out is None:
        return Result({"xtce": text}, text)
    write_file(out, text.encode(), SIGNATURE)
    return Result({"file": str(out.resolve())}, f"Dictionary: {out.resolve()}")


def run_yamcs(scenario: str, speed: float | None, http_port: int, out: Path | None) -> Result:
    from hil.cli.running import Options, fly_and_report, prepared

    yamcs_command()  # what is missing is said before anything compiles
    dictionary, options = _xtce(), Options(realtime=speed is not None, speed=speed, out=out)
    mission, plan = prepared(scenario, options)
    with contextlib.ExitStack() as stack, contextlib.suppress(StoppedError):
        stop = stack.enter_context(stop_signals())
        stream = stack.enter_context(contextlib.closing(PacketServer(LOOPBACK, 0)))
        _say("Starting Yamcs.")
        url = stack.enter_context(running_yamcs(dictionary, stream, http_port, lambda: raise_if(stop)))
        page = f"{url}/telemetry/parameters?c={INSTANCE}__realtime"
        _say(f"Open {page}")
        result = fly_and_report(mission, plan, options, stream, stop)
        if not stop.is_set():
            _say(f"The flight is over ({result.data['status']}). Yamcs keeps it until you press Ctrl-C.")
        stop.wait()
        return result
    return Result({"status": "interrupted"}, "Stopped before the flight began.", False)


def _xtce() -> str:
    try:
        from hil.telemetry.dictionary import xtce
    except ModuleNotFoundError:
        raise InputError(
            "the dictionary needs yamcs-pymdb: install Restation with its extra, `pip install '.[xtce]'`"
        ) from None
    return xtce()


def _say(line: str) -> None:
    print(line, file=sys.stderr, flush=True)
