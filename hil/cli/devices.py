"""`restation-hil emulate` and `restation-hil onboard`."""

import contextlib
import sys
from collections.abc import Callable
from pathlib import Path

from hil.controller.designs import design_for
from hil.controller.emulator import Emulator
from hil.harness.processes import set_when_stdin_closes, stop_signals
from hil.link.ports import Pty, SerialPort
from hil.link.serving import Device, serve
from sim.errors import InputError, excerpt, suggestion
from sim.kinds.table import validate
from sim.outputs.json_text import to_json
from sim.scenario.loading import locate, read_tables
from sim.scenario.schema import Thruster
from sim.thrusters import MODELS

Say = Callable[[str], None]


def run_device(make: Callable[[Say], Device], url: str | None, baud: int, as_json: bool, is_child: bool) -> None:
    with contextlib.closing(SerialPort(url, baud) if url else Pty()) as port:
        device = make((lambda _: None) if is_child else lambda line: print(line, file=sys.stderr, flush=True))
        with stop_signals() as stop:
            if is_child:
                set_when_stdin_closes(stop)
            print(to_json({"port": port.name}, None) if as_json else f"Listening on {port.name}", flush=True)
            serve(port, device, stop.is_set)


def emulator(model: str | None, scenario: str | None, say: Say) -> Device:
    if model and scenario:
        raise InputError("--model and --scenario contradict each other: keep one")
    if model and model.lower() not in MODELS:
        raise InputError(f"--model {excerpt(model)} is not a known thruster: {suggestion(model.lower(), MODELS)}")
    if scenario:
        path = locate(scenario)
        given = validate(read_tables(path), path)
        return Emulator(
            design_for(given.thruster, given.controller, given.spacecraft.max_slew_deg_s), is_fixed=True, say=say
        )
    return Emulator(design_for(Thruster.model_validate({"model": model or "arcjet"})), is_fixed=bool(model), say=say)


def flight_computer(state_file: Path, say: Say) -> Device:
    from guidance.compiler import FLIGHT, entries_of
    from hil.onboard import FlightComputer
    from sim.cli.warm_up import announce_compiling

    announce_compiling()  # now, so that the first plan is loaded at once
    entries_of(FLIGHT, False)
    return FlightComputer(state_file, say)
