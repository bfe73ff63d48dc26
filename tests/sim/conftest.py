import pytest

from sim import read_orbit
from sim.cli.viewing import run_orbit
from tests.support.orbit_files import stamp


@pytest.fixture
def orbit_file(tmp_path):
    def write(content):
        (path := tmp_path / "orbit").write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def read(orbit_file):
    return lambda content, *wanted, **options: read_orbit(orbit_file(content), *wanted, **options)


@pytest.fixture
def shown(orbit_file):
    """What `restation orbit --json` gives, at some seconds after the made-up files' noon."""

    def shown(content, after_s=None, wanted=None):
        return run_orbit(orbit_file(content), wanted, 0.0, None if after_s is None else stamp(after_s)).data

    return shown
