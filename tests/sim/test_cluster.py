"""A cluster that cannot do the work says so."""

import contextlib
import json
import subprocess
import sys

import distributed
import pytest

from sim.errors import InputError
from sim.studies import workers
from sim.studies.workers import Workers, in_order
from tests.support.processes import wait_until

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
WITHOUT_RESTATION = (
    "import runpy, sys; sys.modules['sim'] = None; runpy.run_module(sys.argv.pop(1), run_name='__main__')"
)


@contextlib.contextmanager
def lacking_restation(folder, module, *arguments):
    command = [sys.executable, "-c", WITHOUT_RESTATION, f"distributed.cli.{module}", *map(str, arguments), *LOOPBACK]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            yield
        finally:
            process.kill()


@pytest.fixture
def cluster(monkeypatch):
    """A scheduler in this process, with no workers."""
    monkeypatch.setattr(workers, "LOOK_PERIOD_S", 0.05)
    options = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=0, processes=False, **options) as started:
        yield started


def results(address):
    return in_order(abs, abs, range(1000), Workers(scheduler=address), batch=1)


def test_no_workers(cluster, restation, monkeypatch):
    monkeypatch.setattr(workers, "FIRST_WORKER_TIMEOUT_S", 0.1)
    run = restation("montecarlo", "dispersed", "--runs", 4, "--scheduler", cluster.scheduler_address)
    assert run.code == 2
    assert f"has no workers. Start some with `dask worker {cluster.scheduler_address}`" in run.err


def test_the_loss_of_every_worker(cluster, monkeypatch, capsys):
    monkeypatch.setattr(workers, "REPLACEMENT_TIMEOUT_S", 0.2)
    cluster.scale(1)
    flowing = results(cluster.scheduler_address)
    assert next(flowing) == 0
    cluster.scale(0)
    wait_until(lambda: not cluster.scheduler.workers)
    with pytest.raises(InputError, match="has no workers"):
        list(flowing)
    assert "lost every worker" in capsys.readouterr().err


def test_a_worker_without_restation(cluster, tmp_path):
    with lacking_restation(tmp_path, "dask_worker", cluster.scheduler_address, "--no-nanny"):
        wait_until(lambda: cluster.scheduler.workers)
        with pytest.raises(InputError, match=r"the worker at tcp://127.0.0.1:\d+ cannot import Restation"):
            next(results(cluster.scheduler_address))


def test_a_scheduler_without_restation(tmp_path):
    contact = tmp_path / "contact.json"
    with lacking_restation(tmp_path, "dask_scheduler", "--port", 0, "--scheduler-file", contact):
        wait_until(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
        with pytest.raises(InputError, match="the scheduler cannot import Restation"):
            next(results(json.loads(contact.read_text())["address"]))


def test_another_version(cluster, monkeypatch):
    versions = iter(["0.1.0", "9.9"])
    monkeypatch.setattr(workers, "installed_version", lambda: next(versions))
    with pytest.raises(InputError, match=r"the scheduler has Restation 9\.9, and this machine 0\.1\.0"):
        next(results(cluster.scheduler_address))
