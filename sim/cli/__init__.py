"""The `restation` command. Each subcommand loads its machinery only when it runs, so that --help is instant."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from sim.cli.console import Json, Out, Satellite, Scenario, new_app, reporting, run_app

app = new_app("restation", "Plan and fly optimal manoeuvres with an electric thruster.")

Jobs = Annotated[
    int | None,
    typer.Option(min=1, max=256, metavar="N", help="Local processes, for many flights. Default: up to one a core."),
]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this dask.distributed cluster.")]


@app.command()
def plan(
    scenario: Scenario,
    out: Annotated[
        Path | None,
        typer.Option(metavar="PLAN_FILE", help="Store the plan here. For a rendezvous, a folder, with a report."),
    ] = None,
    products: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write the prediction (OEM, OCM, AEM, STK) and a burn table here."),
    ] = None,
    satellite: Satellite = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    json: Json = False,
) -> None:
    """Find the manoeuvre. A station change is compared with tangential thrust and hydrazine."""
    with reporting(json) as show:
        from sim.cli.planning import run_plan
        from sim.scenario.fleet import is_fleet, read_scenario

        source = read_scenario(scenario, satellite)
        if is_fleet(source) and not (out or products):
            from sim.cli.fleets import run_fleet

            show(
                run_fleet(source, Path(scenario).name, flies=False, run=None, jobs=jobs, scheduler=scheduler, out=None)
            )
        else:
            show(run_plan(source, out, products))


@app.command()
def simulate(
    scenario: Scenario,
    plan: Annotated[Path | None, typer.Option(metavar="PLAN_FILE", help="Fly this stored plan.")] = None,
    run: Annotated[int | None, typer.Option(min=0, metavar="N", help="Fly run N of the scenario's campaign.")] = None,
    out: Out = None,
    satellite: Satellite = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    json: Json = False,
) -> None:
    """Fly the manoeuvre closed loop, or a rendezvous open loop. Exits 1 if it does not arrive."""
    with reporting(json) as show:
        from sim.cli.flying import run_simulate
        from sim.scenario.fleet import is_fleet, read_scenario

        source = read_scenario(scenario, satellite)
        if is_fleet(source) and not plan:
            from sim.cli.fleets import run_fleet

            show(run_fleet(source, Path(scenario).name, flies=True, run=run, jobs=jobs, scheduler=scheduler, out=out))
        else:
            show(run_simulate(source, plan, run, out))


@app.command()
def week(
    scenario: Scenario,
    orbit: Annotated[Path, typer.Option(metavar="FILE", help="The latest orbit solution.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Write the table and its ephemerides here.")],
    last: Annotated[Path | None, typer.Option(metavar="DIR", help="Last week's --out.")] = None,
    burns: Annotated[
        Path | None, typer.Option(metavar="CSV", help="The burns really made or uplinked, if not as last planned.")
    ] = None,
    start: Annotated[
        str | None, typer.Option(metavar="UTC", help="Default: where the last table ends, or at the solution.")
    ] = None,
    days: Annotated[float, typer.Option(min=0.5, max=60, help="The length of the table.")] = 7.0,
    satellite: Satellite = None,
    json: Json = False,
) -> None:
    """Plan a geostationary satellite's next table of burns, and calibrate its thrusters."""
    with reporting(json) as show:
        from sim.cli.viewing import instant
        from sim.cli.week import run_week
        from sim.scenario.fleet import read_scenario

        begins = None if start is None else instant("--start", start)
        show(run_week(read_scenario(scenario, satellite), orbit, last, burns, begins, days, out))


@app.command()
def montecarlo(
    scenario: Scenario,
    runs: Annotated[int, typer.Option(min=1, max=10_000_000, metavar="N", help="How many flights.")],
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    out: Out = None,
    satellite: Satellite = None,
    json: Json = False,
) -> None:
    """Fly many dispersed runs; with the same --out it resumes. Exits 1 unless all arrive."""
    with reporting(json) as show:
        from sim.cli.studying import run_montecarlo
        from sim.scenario.fleet import read_scenario

        as_typed = Path(scenario).name + (f" --satellite {shlex.quote(satellite)}" if satellite else "")
        show(run_montecarlo(read_scenario(scenario, satellite), as_typed, runs, jobs, scheduler, out))


@app.command()
def sweep(
    scenario: Scenario,
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=VALUES", help="Such as maneuver.duration_days=5,10,20 or =5:30:1. Repeatable."),
    ] = None,
    fly: Annotated[bool, typer.Option("--fly", help="Fly each point, as well as planning it.")] = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    out: Out = None,
    satellite: Satellite = None,
    json: Json = False,
) -> None:
    """Plan every combination of some keys' values."""
    with reporting(json) as show:
        from sim.cli.studying import run_sweep
        from sim.scenario.fleet import read_scenario

        show(run_sweep(read_scenario(scenario, satellite), vary or [], fly, jobs, scheduler, out))


@app.command()
def orbit(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A TLE, OMM, OPM, OEM, OCM or STK ephemeris.")],
    object: Annotated[str | None, typer.Option(metavar="NAME_OR_NUMBER", help="Which of several satellites.")] = None,
    ut1_utc_s: Annotated[float, typer.Option(help="UT1 - UTC at the file's epoch.")] = 0.0,
    epoch: Annotated[
        str | None, typer.Option(metavar="UTC", help="Give the state at this time, as 2026-03-20T00:00:00Z.")
    ] = None,
    json: Json = False,
) -> None:
    """Print the state and the longitude that an orbit file gives."""
    with reporting(json) as show:
        from sim.cli.viewing import run_orbit

        show(run_orbit(file, object, ut1_utc_s, epoch))


@app.command()
def examples(name: Annotated[str | None, typer.Argument(metavar="[NAME]")] = None, json: Json = False) -> None:
    """List the bundled scenarios, or print one to start from."""
    with reporting(json) as show:
        from sim.cli.viewing import run_examples

        show(run_examples(name))


@app.command()
def inspect(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A plan file or a snapshot.")], json: Json = False
) -> None:
    """Check a plan file or a snapshot, and print a summary and every field."""
    with reporting(json) as show:
        from sim.cli.stored import run_inspect

        show(run_inspect(file))


@app.command()
def replay(
    log: Annotated[Path, typer.Argument(metavar="LOG", help="A flight's guidance.log.")], json: Json = False
) -> None:
    """Give guidance its recorded inputs again. Exits 1 if any command differs."""
    with reporting(json) as show:
        from sim.cli.stored import run_replay

        show(run_replay(log))


@app.command()
def export(
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write to.")],
    target: Annotated[str, typer.Option(metavar="NAME", help="host, cortex-m7, riscv64, riscv32 or leon3.")] = "host",
    without: Annotated[
        list[str] | None, typer.Option(metavar="MANEUVER", help="Leave out this type, such as transfer. Repeatable.")
    ] = None,
    json: Json = False,
) -> None:
    """Write the flight core as a C library, with its header and its source."""
    with reporting(json) as show:
        from sim.cli.exporting import run_export

        show(run_export(target, without or [], out))


@app.command()
def figures(
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write to.")], json: Json = False
) -> None:
    """Compute the source papers' figures afresh."""
    with reporting(json) as show:
        from sim.cli.planning import run_figures

        show(run_figures(out))


def main() -> None:
    run_app(app)
