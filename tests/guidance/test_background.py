"""A re-solve on a copy, while the steps go on."""

import io
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from guidance import Guidance, Reason, replay
from guidance.core.maneuvers.kinds import KINDS
from guidance.core.records import bytes_of, layout
from guidance.formats.calls import pack_command
from guidance.formats.snapshots import stored_snapshot
from sim.flight.loop import Loop, simulate, started
from sim.flight.ports import IdealThruster, LocalComputer
from sim.kinds.table import mission_from
from sim.scenario.loading import Source
from tests.support.c_hosts import FLIGHTS, recorded
from tests.support.host import Host

NAMES = ["station change", "dated move", "transfer", "station keeping"]


def flown(name, delay_s, step_s=None, write_log=None):
    given = FLIGHTS[name] | {"errors": FLIGHTS[name]["errors"] | {"resolve_delay_s": delay_s}}
    mission = mission_from(Source(given | ({"guidance": {"step_s": step_s}} if step_s else {}), Path("test.toml")))
    return simulate(mission, mission.plan(), None, write_log)


def commands(name, delay_s):
    flown(name, delay_s, None, (log := io.BytesIO()).write)
    cycles = list(replay(io.BytesIO(log.getvalue())))
    assert all(cycle.is_identical for cycle in cycles)
    return [cycle.recorded for cycle in cycles]


@pytest.mark.parametrize("name", NAMES)
def test_one_that_ends_within_its_cycle_changes_no_command(name):
    assert commands(name, 1e-6) == commands(name, 0) != commands(name, 2000 if name == NAMES[3] else 400)


@pytest.mark.parametrize(
    ("name", "delay_s", "step_s"),
    [("station change", 8, 2), ("transfer", 8, 2), *((name, 200, 60) for name in NAMES[:3]), (NAMES[3], 1000, 600)],
)
def test_a_flight_with_slow_resolves_arrives_as_cheaply(name, delay_s, step_s):
    prompt, slow = flown(name, 0, step_s), flown(name, delay_s, step_s)
    assert slow.has_arrived
    assert slow.summary["resolves"] > 1
    assert slow.summary["propellant_kg"] < 1.02 * prompt.summary["propellant_kg"]


def test_a_slow_resolve_restarts_a_flight_that_is_waiting_for_it():
    """It takes longer than a solution stays good for, so it must be aimed at the time when it will be ready."""
    given = FLIGHTS["station change"] | {"faults": [{"kind": "thruster-outage", "at_s": 3000, "duration_s": 2000}]}
    recorded(given | {"errors": {"resolve_delay_s": 500}})


def under_way(interpreted=False):
    host = Host(thrust_scale=0.97, interpreted=interpreted)
    host.cycles(5)
    return host, host.guidance.begin_resolve()


def step(host):
    """As a host that is busy with a re-solve already."""
    host.guidance.resolve = lambda: None
    return host.cycle()


def test_steps_go_on_while_another_thread_resolves():
    def digest(interpreted, pool=None):
        host, copy = under_way(interpreted)
        result = pool.submit(copy.resolve) if pool else copy.resolve()
        between = [pack_command(step(host)) for _ in range(3)]
        assert (result.result() if pool else result, host.guidance.adopt(copy)) == (Reason.NONE, Reason.NONE)
        return between, host.guidance.snapshot()

    with ThreadPoolExecutor(1) as pool:
        assert digest(False, pool) == digest(False) == digest(True)


@pytest.mark.parametrize(
    "meanwhile",
    [
        lambda host: host.guidance.retarget(2),
        lambda host: host.guidance.resolve(),
        lambda host: host.guidance.abort(),
        lambda host: (host.guidance.pause(), step(host), host.guidance.resume(), step(host)),
        lambda host: host.guidance.step(float("nan"), None),
        lambda host: [step(host) for _ in range(2000) if host.command.thrust],
    ],
)
def test_a_result_that_no_longer_fits_is_dropped(meanwhile):
    host, copy = under_way()
    assert copy.resolve() is Reason.NONE
    meanwhile(host)
    before = host.guidance.telemetry()
    assert host.guidance.adopt(copy) is Reason.OUTDATED
    assert host.guidance.telemetry()[:-1] == before[:-1]


def test_only_its_own_latest_finished_copy_is_adopted_and_only_once():
    (host, earlier), (other, _) = under_way(), under_way()
    step(other)
    latest, _, foreign = host.guidance.begin_resolve(), other.guidance.begin_resolve(), other.guidance.begin_resolve()
    assert host.guidance.adopt(latest) is Reason.WRONG_MODE
    for copy in (earlier, foreign, latest):
        copy.resolve()
    results = [host.guidance.adopt(copy) for copy in (None, host.guidance, earlier, foreign, latest, latest)]
    assert results == [*[Reason.WRONG_MODE] * 4, Reason.NONE, Reason.WRONG_MODE]
    assert Host(start=False).guidance.begin_resolve() is None


def test_the_copy_of_a_satellite_at_the_same_place_is_not_adopted():
    east, west = Host(delta_deg=1).guidance, Host(delta_deg=-1).guidance
    own, foreign = east.begin_resolve(), west.begin_resolve()
    own.resolve(), foreign.resolve()
    assert (east.adopt(foreign), east.adopt(own)) == (Reason.WRONG_MODE, Reason.NONE)


@pytest.mark.parametrize("name", NAMES)
def test_a_resolve_in_the_background_and_one_in_place_leave_the_same_state(name):
    """Outages make each kind fly solutions to their ends, fail, and start afresh."""
    outages = [{"kind": "thruster-outage", "at_s": at_s, "duration_s": at_s} for at_s in (2000, 40_000, 200_000)]
    states = []
    for delay_s in (0, 1e-6):
        given = FLIGHTS[name] | {"faults": outages, "errors": FLIGHTS[name]["errors"] | {"resolve_delay_s": delay_s}}
        mission = mission_from(Source(given, Path("test.toml")))
        computer = LocalComputer(started(plan := mission.plan(), mission.settings), None, delay_s)
        Loop(mission, plan, computer, IdealThruster()).run()
        state = stored_snapshot(computer.guidance.snapshot())
        states.append({field: value for field, value in state.items() if not field.startswith("background.")})
    assert states[0] == states[1]


@pytest.mark.parametrize("name", FLIGHTS)
def test_no_call_reads_what_another_left_in_scratch_memory(name, monkeypatch):
    """Two solvers share theirs, and a copy is given none."""
    _, records = recorded(FLIGHTS[name])
    junk = np.random.default_rng(0).integers(0, 256, 1 << 17, np.uint8)

    def spoilt(method):
        def call(guidance, *arguments):
            for field, (dtype, at) in layout(KINDS[guidance._kind].memory).fields.items():
                if field.endswith(("work", "candidate")):
                    bytes_of(guidance._memory.record)[at : at + dtype.itemsize] = junk[: dtype.itemsize]
            return method(guidance, *arguments)

        return call

    for method in ("step", "_obeyed"):
        monkeypatch.setattr(Guidance, method, spoilt(getattr(Guidance, method)))
    assert all(cycle.is_identical for cycle in replay(io.BytesIO(b"".join(records))))
