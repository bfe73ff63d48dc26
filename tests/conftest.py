import json
from typing import NamedTuple

import pytest
from hypothesis import settings
from typer.testing import CliRunner

from hil.cli import app as hil_app
from sim.cli import app
from tests.support.flights import toml

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


class Run(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def runner(command):
    def run(*arguments):
        result = CliRunner().invoke(command, list(map(str, arguments)), catch_exceptions=False)
        return Run(result.exit_code, result.stdout, result.stderr)

    return run


@pytest.fixture
def restation():
    return runner(app)


@pytest.fixture
def restation_hil():
    return runner(hil_app)


@pytest.fixture
def scenario(tmp_path):
    def write(*args, **changes):
        path = tmp_path / "scenario.toml"
        path.write_text(toml(*args, **changes), encoding="utf-8")
        return path

    return write
