"""`restation-hil run`."""

import contextlib
import sys
import tempfile
import threading
from pathlib import Path
from typing import Any, NamedTuple

from guidance.plans.base import AnyPlan
from hil.cli.live_view import live_view
from hil.controller.emulator import MAX_SPEED
from hil.harness.bench import Bench, Outcome
from hil.harness.clocks import Clock, LockStep, RealTime
from hil.harness.processes import StoppedError, device_on_pty, stop_signals
from hil.link.ports import LinkError, SerialPort
from hil.link.wire_log import WireLog
from sim.cli.flying import flight_result, mission_and_plan, write_results
from sim.errors import InputError
from sim.mission import AnyMission
from sim.outputs.flight_files import FLIGHT_FILES, GUIDANCE_LOG, WIRE_LOG
from sim.outputs.folder import OutputFolder
from sim.outputs.terminal import Result
from sim.scenario.loading import read_source


class Options(NamedTuple):
    port: str | None
    guidance_port: str | None
    realtime: bool
    speed: float | None
    plan: Path | None
    out: Path | None


def run_bench(scenario: str, options: Options) -> Result:
    if options.speed is not None and not (options.realtime and 0.01 <= options.speed <= MAX_SPEED):
        raise InputError(f"--speed goes with --realtime, and is a factor from 0.01 to {MAX_SPEED:g}")
    mission, plan = mission_and_plan(read_source(scenario), options.plan)
    with contextlib.ExitStack() as stack:
        stop = stack.enter_context(stop_signals())  # held while the results are saved, so a second Ctrl-C loses nothing
        stage = stack.enter_context(OutputFolder(options.out, FLIGHT_FILES).staging()) if options.out else None
        try:
            outcome = _fly(mission, plan, options, stage, stop)
        except StoppedError:
            return Result({"status": "interrupted"}, "Stopped before the flight began.", False)
        if not outcome.is_safe:
            print(
                "warning: the controller did not acknowledge the stop. Its watchdog must end the thrust",
                file=sys.stderr,
            )
        if stage:
            write_results(stage, mission, outcome.flight, compares=not (stop.is_set() or outcome.error))
    if isinstance(outcome.error, LinkError):
        print(f"error: {outcome.error}", file=sys.stderr)
    elif outcome.error:
        raise outcome.error
    return flight_result(outcome.flight, options.out, _link_rows(outcome.flight.summary))


def _fly(mission: AnyMission, plan: AnyPlan, options: Options, stage: Path | None, stop: threading.Event) -> Outcome:
    with contextlib.ExitStack() as stack:
        enter, baud = stack.enter_context, mission.scenario.link.baud
        thruster_port = enter(contextlib.closing(SerialPort(options.port or enter(device_on_pty("emulate")), baud)))
        guidance_url = options.guidance_port
        if guidance_url == "auto":
            state_file = Path(enter(tempfile.TemporaryDirectory()), "onboard.state")
            is_transfer = mission.scenario.maneuver.type == "transfer"
            guidance_url = enter(device_on_pty("onboard", "--state", str(state_file), *["--transfer"] * is_transfer))
        guidance_port = enter(contextlib.closing(SerialPort(guidance_url, baud))) if guidance_url else None
        # A line at a time, so that even SIGKILL leaves the wire's last bytes in the staging folder.
        wire_log = WireLog(enter((stage / WIRE_LOG).open("w", 1, "ascii"))) if stage else None
        write_log = enter((stage / GUIDANCE_LOG).open("wb")).write if stage else None
        clock: Clock = RealTime(options.speed or 1.0) if options.realtime else LockStep(mission.settings.step_s)
        return Bench(mission, clock, stop, wire_log).fly(
            plan, thruster_port, guidance_port, write_log, enter(live_view())
        )


def _link_rows(summary: dict[str, Any]) -> list[tuple[str, str]]:
    rows = [("Clock", f"{summary['clock']}, {summary['speed']:,.0f} times real time")]
    if "deadlines" in summary:
        jitter = f"{1e3 * summary['jitter_rms_s']:.2f} ms rms, {1e3 * summary['jitter_max_s']:.2f} ms at worst"
        rows += [("Missed deadlines", f"{summary['missed_deadlines']} of {summary['deadlines']}"), ("Jitter", jitter)]
    for name in ("thruster", "guidance"):
        if link := summary.get(f"{name}_link"):
            latency = f"latency {1e3 * link['latency_mean_s']:.2f} ms ({1e3 * link['latency_max_s']:.1f} ms at worst)"
            rows.append((f"{name.capitalize()} link", f"{link['retries']} retries, {latency}"))
    return rows
