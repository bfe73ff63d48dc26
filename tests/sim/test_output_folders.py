"""Runs that meet in one folder, are killed, or have nowhere to print."""

import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.processes import wait_until

COMMAND = (sys.executable, "-m", "sim")


@pytest.fixture
def campaign(scenario, tmp_path):
    """A process that is part of the way through a long one, and its arguments."""
    arguments = ("montecarlo", scenario(2.24, 0.1, dispersions={"thrust_scale_sigma": 0.01}), "--out", tmp_path / "out")
    runs = tmp_path / "out" / "runs.csv"
    with subprocess.Popen(
        [*COMMAND, *arguments, "--runs", "1000000", "--jobs", "1"], stderr=subprocess.DEVNULL
    ) as process:
        wait_until(lambda: runs.exists() and runs.read_text().count("\n") > 3)
        yield process, arguments
        process.kill()


def hidden_in(folder):
    return [path.name for path in folder.glob(".*") if path.name != ".restation.json"]


def test_a_second_run_is_refused_and_a_killed_one_is_cleared_away(campaign, restation, tmp_path):
    process, arguments = campaign
    refused = restation(*arguments, "--runs", 3)
    assert (refused.code, "another run is writing here" in refused.err) == (2, True)
    process.kill(), process.wait()
    assert len(hidden_in(tmp_path / "out")) == 1
    assert (restation(*arguments, "--runs", 3).code, hidden_in(tmp_path / "out")) == (0, [])


def test_a_terminated_run_leaves_nothing_hidden(campaign, tmp_path):
    process, _ = campaign
    process.terminate()
    assert (process.wait(), hidden_in(tmp_path / "out")) == (128 + signal.SIGTERM, [])


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no device that is always full")
@pytest.mark.parametrize("command", [("sim", "examples"), ("sim", "--help"), ("hil", "--version")])
def test_a_full_standard_output_gets_a_message(command):
    with Path("/dev/full").open("w") as full:
        done = subprocess.run([sys.executable, "-m", *command], stdout=full, stderr=subprocess.PIPE, text=True)
    message = "error: the output cannot be written (No space left on device). Send it somewhere else\n"
    assert (done.returncode, done.stderr) == (2, message)
