"""The public surface as lines of text, so that a later release can be checked to keep every line of an earlier one."""

import dataclasses
import inspect
import json
from enum import Enum
from typing import get_args

import typer
from typer.testing import CliRunner

import guidance
import guidance.estimates
import hil.cli
import sim
import sim.cli
from tests.support.flights import toml
from tests.support.orbit_files import tle

COMMANDS = (
    "plan weak-thruster --out move.plan",
    "plan dated.toml",
    "plan scd-1 --out transfer.plan",
    "plan earth-to-mars",
    "plan kwk-1",
    "plan asteroid-direct",
    "plan late.toml",
    "plan missing.toml",
    "simulate short.toml --out run",
    "simulate dated.toml",
    "simulate low.toml",
    "simulate earth-to-mars",
    "simulate asteroid-direct",
    "montecarlo short.toml --runs 2 --jobs 1",
    "sweep short.toml --vary delta_deg=1,2",
    "orbit one.tle",
    "examples weak-thruster",
    "inspect move.plan",
    "inspect transfer.plan",
    "replay run/guidance.log",
)


def python_names():
    for module in (guidance, guidance.estimates, sim):
        for name in module.__all__:
            yield from _described(f"{module.__name__}.{name}", getattr(module, name))


def _described(name, thing):
    yield name
    if inspect.isfunction(thing) or inspect.ismethod(thing):
        yield from _parameters(name, thing)
    elif inspect.isclass(thing) and issubclass(thing, Enum):
        yield from (f"{name}.{member.name} = {member.value}" for member in thing)
    elif inspect.isclass(thing):
        if issubclass(thing, tuple):  # callers unpack these, so even a new field is a break
            yield f"{name} unpacks to {' '.join(thing._fields)}"
        elif inspect.isfunction(thing.__init__):
            yield from _parameters(name, thing)
        fields = [field.name for field in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
        for member in {*dir(thing), *fields} - {*dir(tuple), *dir(Exception)}:
            if not member.startswith("_"):
                yield from _described(f"{name}.{member}", getattr(thing, member, None))


def _parameters(name, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        if not parameter.name.startswith("_"):
            yield f"{name}({parameter.name})"
            if parameter.kind is not parameter.KEYWORD_ONLY:
                yield f"{name}({parameter.name} in place {place})"
            if parameter.default is parameter.empty:
                yield f"{name}({parameter.name} is required)"
            elif isinstance(parameter.default, int | float | str | None):
                yield f"{name}({parameter.name}={parameter.default!r})"


def flags():
    for program, app in (("restation", sim.cli.app), ("restation-hil", hil.cli.app)):
        for name, command in typer.main.get_command(app).commands.items():
            yield f"{program} {name}"
            for parameter in command.params:
                yield from (f"{program} {name} {option}" for option in parameter.opts)


def scenario_keys(model, prefix):
    for name, field in model.model_fields.items():
        yield f"{prefix}{name}"
        for table in (field.annotation, *get_args(field.annotation)):
            if hasattr(table, "model_fields"):
                yield from scenario_keys(table, f"{prefix}{name}.")


def json_keys(folder):
    """Run in `folder`, which must be the working directory."""
    low = {"longitude_deg": None, "altitude_km": 800, "inclination_deg": 53}
    files = {
        "short.toml": toml(2.24, 1),
        "dated.toml": toml(2.24, 1, maneuver={"duration_days": 2}, environment={"forces": "full"}),
        "late.toml": toml(2.24, 1, maneuver={"duration_days": 0.1}),
        "low.toml": toml(2.24, 1, orbit=low),
        "one.tle": tle(),
    }
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    for command in COMMANDS:
        printed = CliRunner().invoke(sim.cli.app, [*command.split(), "--json"], catch_exceptions=False).stdout
        yield from (f"restation {command}: {key}" for key in _keys(json.loads(printed)))


def _keys(value):
    if isinstance(value, list) and value:
        yield from _keys(value[0])
    for key, inner in value.items() if isinstance(value, dict) else ():
        yield key
        yield from (f"{key}.{rest}" for rest in _keys(inner))
