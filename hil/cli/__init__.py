"""The `restation-hil` command."""

from pathlib import Path
from typing import Annotated

import typer

from sim.cli.console import Json, Out, Scenario, new_app, reporting, run_app
from sim.thrusters import DEFAULT_BAUD

app = new_app("Exercise guidance and a thruster controller over serial lines.")

Baud = Annotated[int, typer.Option(min=1200, max=12_000_000, help="The line's rate; always 8N1.")]
Listen = Annotated[str | None, typer.Option(metavar="URL", help="A device or pyserial URL. Default: make a pty.")]
Controller = Annotated[str | None, typer.Option(metavar="URL", help="The controller's port. Default: an emulator.")]
UntilStdinCloses = Annotated[bool, typer.Option("--until-stdin-closes", hidden=True)]


@app.command()
def run(
    scenario: Scenario,
    port: Controller = None,
    guidance_port: Annotated[
        str | None, typer.Option(metavar="URL", help="Where `onboard` listens; `auto` starts one. Default: in process.")
    ] = None,
    realtime: Annotated[bool, typer.Option("--realtime", help="Pace by the wall clock, not in lock-step.")] = False,
    speed: Annotated[float | None, typer.Option(help="With --realtime: simulated seconds a second.")] = None,
    plan: Annotated[Path | None, typer.Option(metavar="PLAN_FILE", help="Fly this stored plan.")] = None,
    out: Out = None,
    json: Json = False,
) -> None:
    """Fly a scenario on the thrust that a controller reports. On a real port this fires the thruster."""
    with reporting(json) as show:
        from hil.cli.running import Options, run_bench

        show(run_bench(scenario, Options(port, guidance_port, realtime, speed, plan, out)))


@app.command()
def emulate(
    port: Listen = None,
    model: Annotated[str | None, typer.Option(metavar="NAME", help="Be this thruster, whatever the host asks.")] = None,
    scenario: Annotated[str | None, typer.Option(metavar="SCENARIO", help="Be this scenario's thruster.")] = None,
    baud: Baud = DEFAULT_BAUD,
    json: Json = False,
    until_stdin_closes: UntilStdinCloses = False,
) -> None:
    """Be the thruster controller, until stopped."""
    with reporting(json):
        from hil.cli.devices import emulator, run_device

        run_device(lambda say: emulator(model, scenario, say), port, baud, json, until_stdin_closes)


@app.command()
def onboard(
    port: Listen = None,
    state: Annotated[Path, typer.Option(metavar="FILE", help="Saved each cycle, and resumed from.")] = Path(
        "onboard.state"
    ),
    transfer: Annotated[
        bool, typer.Option("--transfer", help="Compile for a transfer now, and not when one is loaded.")
    ] = False,
    baud: Baud = DEFAULT_BAUD,
    json: Json = False,
    until_stdin_closes: UntilStdinCloses = False,
) -> None:
    """Be the flight computer, until stopped."""
    with reporting(json):
        from hil.cli.devices import flight_computer, run_device

        run_device(lambda say: flight_computer(state, transfer, say), port, baud, json, until_stdin_closes)


@app.command()
def check(
    port: Controller = None,
    fire: Annotated[bool, typer.Option("--fire", help="Allow the checks that fire the thruster on --port.")] = False,
    baud: Baud = DEFAULT_BAUD,
    json: Json = False,
) -> None:
    """Test a controller against the protocol. Exits 1 if any requirement fails."""
    with reporting(json) as show:
        from hil.cli.checking import run_check

        show(run_check(port, fire, baud))


@app.command()
def decode(log: Annotated[Path, typer.Argument(metavar="LOG", help="A run's wire.log.")], json: Json = False) -> None:
    """Print a wire log, a frame a line."""
    with reporting(json) as show:
        from hil.cli.checking import run_decode

        show(run_decode(log))


def main() -> None:
    run_app(app)
