"""The commands, as real processes on real ptys."""

import contextlib
import json
import os
import select
import signal
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

from hil.link.ports import Pty, SerialPort
from sim.scenario.bundled import example_text
from tests.support.independent import fly_thrust_table
from tests.support.processes import PATIENCE_S, wait_until

QUICK_START = {"controller": {"heating_s": 0, "flow_s": 0, "ramp_s": 0}}


@pytest.fixture
def start(tmp_path):
    started = []

    def start(*arguments):
        errors = (tmp_path / f"stderr-{len(started)}").open("w")
        command = [sys.executable, "-m", "hil", *map(str, arguments), "--json"]
        with errors:
            process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=errors, text=True, cwd=tmp_path)
        process.said = Path(errors.name).read_text
        started.append(process)
        return process

    yield start
    for process in started:
        process.kill()
        process.communicate()


def port_of(process):
    return json.loads(process.stdout.readline())["port"]


def finish(process):
    return json.loads(process.communicate(timeout=PATIENCE_S)[0]), process.returncode


@pytest.mark.parametrize("model", ["arcjet", "hall"])
def test_the_papers_move_over_a_pty(restation_hil, scenario, model):
    run = restation_hil("run", scenario(thruster={"model": model}), "--json")
    assert (run.code, run.json["status"], run.json["ignitions"]) == (0, "arrived", 1)


def test_the_papers_move_through_noise_and_every_fault(restation_hil, restation, tmp_path):
    assert "byte_error_rate = 1e-3" in example_text("bench-faults")
    run = restation_hil("run", "bench-faults", "--out", tmp_path, "--json")
    trajectory, thrust = (np.loadtxt(tmp_path / f, delimiter=",", skiprows=1) for f in ("trajectory.csv", "thrust.csv"))
    assert (run.code, run.json["status"], run.json["ignitions"]) == (0, "arrived", 5)
    assert np.linalg.norm(fly_thrust_table(trajectory[0, 1:], thrust, 1000)[:3] - trajectory[-1, 1:4]) < 0.001
    assert restation("replay", tmp_path / "guidance.log").code == 0
    printed = restation_hil("decode", tmp_path / "wire.log").out
    assert "FaultEvent fault=FLAME_OUT" in printed
    assert "(damaged frame)" in printed
    assert "mode=SAFE" in "".join(printed.splitlines()[-12:])


def test_real_time_reports_its_pacing(restation_hil, scenario):
    summary = restation_hil("run", scenario(0.224, 0.003, **QUICK_START), "--realtime", "--speed", 2000, "--json").json
    assert summary["wall_time_s"] >= summary["duration_s"] / 2000
    assert 0 <= summary["missed_deadlines"] <= summary["deadlines"]
    assert summary["jitter_max_s"] >= summary["jitter_rms_s"] > 0
    assert summary["thruster_link"]["latency_mean_s"] > 0


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_stops_the_thruster_and_saves_the_flight(start, scenario, tmp_path, number):
    controller = start("emulate")
    run = start(
        "run", scenario(**QUICK_START), "--port", port_of(controller), "--realtime", "--speed", 50, "--out", "run"
    )
    wait_until(lambda: "FIRING" in controller.said())
    run.send_signal(number)
    summary, code = finish(run)
    assert (summary["status"], code) == ("interrupted", 1)
    assert controller.said().split()[-1] == "OFF"
    assert "WATCHDOG" not in controller.said()
    assert json.loads((tmp_path / "run/summary.json").read_text()) == summary


def test_after_sigkill_the_watchdog_stops_it(start, scenario):
    controller = start("emulate")
    run = start("run", scenario(0.224, 170), "--port", port_of(controller))
    wait_until(lambda: "FIRING" in controller.said())
    run.kill()
    wait_until(lambda: "WATCHDOG" in controller.said() and controller.said().split()[-1] == "OFF")


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM])
def test_no_process_outlives_the_run(start, scenario, tmp_path, number):
    def is_running(pid):
        with contextlib.suppress(OSError):
            return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
        return False

    run = start("run", scenario(0.224, 170), "--guidance-port", "auto", "--out", "run")
    wait_until(lambda: any(log.stat().st_size > 10_000 for log in tmp_path.glob("run/.*/wire.log")))
    children = Path(f"/proc/{run.pid}/task/{run.pid}/children").read_text().split()
    run.send_signal(number)
    assert len(children) == 2
    wait_until(lambda: not any(map(is_running, children)))


@contextlib.contextmanager
def null_modem():
    """Two ptys joined back to back."""
    ends, done = (Pty(), Pty()), threading.Event()

    def carry():
        while not done.is_set():
            ready, _, _ = select.select([end._ours for end in ends], [], [], 0.05)
            for source, sink in (ends, ends[::-1]):
                if source._ours in ready:
                    sink.write(os.read(source._ours, 4096))

    carrier = threading.Thread(target=carry)
    carrier.start()
    try:
        yield [end.name for end in ends]
    finally:
        done.set()
        carrier.join()
        for end in ends:
            end.close()


def test_onboard_resumes_after_being_killed(start, restation_hil, scenario, tmp_path):
    path, state = scenario(2.24, 3), tmp_path / "onboard.state"
    with null_modem() as (near, far):
        computer = start("onboard", "--port", far)
        port_of(computer)
        run = start("run", path, "--guidance-port", near, "--out", "remote")
        wait_until(lambda: any(log.stat().st_size > 30_000 for log in tmp_path.glob("remote/.*/wire.log")))
        computer.kill()
        computer.wait()
        assert state.exists()
        second = start("onboard", "--port", far)
        assert finish(run)[0]["status"] == "arrived"
    assert "Resumed" in second.said()
    restation_hil("run", path, "--out", tmp_path / "local")
    assert (tmp_path / "remote/guidance.log").read_bytes() == (tmp_path / "local/guidance.log").read_bytes()


def test_an_unplugged_port_ends_the_run_with_its_results(start, scenario, tmp_path):
    controller = start("emulate")
    run = start("run", scenario(0.224, 170), "--port", port_of(controller), "--out", "run")
    wait_until(lambda: "FIRING" in controller.said())
    controller.kill()
    summary, code = finish(run)
    assert (summary["status"], code) == ("link-lost", 1)
    assert "the port has gone" in run.said()
    assert (tmp_path / "run/report.html").exists()


def test_missing_busy_and_silent_ports(restation_hil, tmp_path, monkeypatch):
    monkeypatch.setattr("hil.link.client.PATIENCE_S", 0.0)

    def message(port):
        run = restation_hil("run", "ten-degrees-east", "--port", port)
        assert run.code == 2
        return run.err

    assert "no such port" in message(tmp_path / "ttyUSB9")
    assert "cannot be opened" in message("nonsense://here")
    with contextlib.closing(Pty()) as pty:
        with contextlib.closing(SerialPort(pty.name, 115200)):
            assert "busy" in message(pty.name)
        assert "no reply" in message(pty.name)


@pytest.mark.parametrize(
    ("text", "message"), [("hello", "line 1"), ("# restation wire log 1\n1 thruster > zz\n", "line 2")]
)
def test_a_bad_wire_log(restation_hil, tmp_path, text, message):
    (tmp_path / "wire.log").write_text(text)
    run = restation_hil("decode", tmp_path / "wire.log")
    assert run.code == 2
    assert message in run.err
