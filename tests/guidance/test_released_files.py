"""What earlier releases stored. Each wrote its files in data/ itself: never regenerate them."""

import json
import shutil
from array import array
from pathlib import Path

import numpy as np
import pytest

from guidance import Guidance, Mode, Plan, Settings, ThrusterReport, replay
from guidance.core.codes import ArrivalCheck, Validity
from guidance.core.storage.version_2 import name_today
from guidance.formats.snapshots import stored_snapshot
from guidance.plans.base import AnyPlan
from hil.onboard import FlightComputer
from sim.flight.loop import Loop, simulate
from sim.flight.ports import IdealThruster, LocalComputer
from sim.kinds.table import mission_from
from sim.scenario.loading import Source
from tests.support.host import VEHICLE, Host

DATA = Path(__file__).with_name("data")
# Each flight's propellant in the release that stored it.
FLIGHTS = {
    "version-1-flights/dated-burning": 1.0611,
    "version-1-flights/dated-drifting": 4.0271,
    "version-1-flights/dated-open-loop": 1.3176,
    "version-1-flights/phasing": 2.5678,
    "version-1-flights/transfer": 16.653,
    "version-2-flights/dated": 0.19397,
    "version-2-flights/fastest": 8.1518,
    "version-2-flights/keeping": 0.12732,
    "version-2-flights/low-keeping": 0.010230,
    "version-2-flights/transfer": 2.9193,
}


def stored_flight(name):
    path = DATA / f"{name}.json"
    stored = json.loads(path.read_bytes())
    plan = AnyPlan.from_bytes(path.with_suffix(".plan").read_bytes())
    return mission_from(Source(stored["scenario"], path)), plan, stored, path.with_suffix(".snapshot").read_bytes()


@pytest.mark.parametrize("name", FLIGHTS)
def test_a_released_plan_flies_in_its_own_world(name):
    mission, plan, _, _ = stored_flight(name)
    summary = simulate(mission, plan).summary
    stored_settings = Settings() if name.startswith("version-1") else mission.settings
    assert (summary["status"], plan.settings) == ("arrived", stored_settings)
    assert summary["propellant_kg"] <= 1.02 * FLIGHTS[name]


@pytest.mark.parametrize("name", FLIGHTS)
def test_a_released_snapshot_from_mid_flight_arrives(name):
    mission, plan, stored, snapshot = stored_flight(name)
    thruster = IdealThruster(mission.settings.start_delay_s)
    thruster._state, thruster._impulse_n_s = ThrusterReport(*stored["report"])
    loop = Loop(mission, plan, LocalComputer(Guidance.restore(snapshot, mission.vehicle)), thruster)
    satellite, state = loop._satellite, stored["state"]
    satellite.time_s, satellite.r_km, satellite.v_km_s = stored["time_s"], tuple(state[:3]), tuple(state[3:6])
    satellite._state, satellite.mass_kg = np.array(state), state[6]
    satellite.trajectory = array("d", (satellite.time_s, *state))
    loop._navigator._due_s = satellite.time_s + mission.settings.navigation_latency_s
    loop.run()
    summary = loop.result().summary
    assert (summary["status"], summary["rejected_states"]) == ("arrived", 0)
    assert mission.vehicle.mass_kg - summary["final_mass_kg"] <= 1.02 * FLIGHTS[name]


@pytest.mark.parametrize("version", [1, 2])
def test_a_released_state_file_flies_on(version, tmp_path):
    host = Host()
    host.cycles(100)
    host.guidance = FlightComputer(Path(shutil.copy(DATA / f"version-{version}-onboard.state", tmp_path)))._guidance
    assert host.finish()[-1].mode is Mode.ARRIVED
    assert (host.longitude_deg, host.time_s) == (pytest.approx(1, abs=0.002), pytest.approx(36097.7, abs=1))


def test_a_version_2_log_replays_whole():
    """It has covariances, announced dumps, re-solves in the background and a hand-over."""
    with (DATA / "version-2.log").open("rb") as log:
        cycles = list(replay(log))
    assert (len(cycles), cycles[-1].replayed.mode) == (216, Mode.ARRIVED)
    assert [cycle.replayed.thrust for cycle in cycles] == [cycle.recorded.thrust for cycle in cycles]
    for cycle in cycles:
        assert cycle.replayed.local_direction == pytest.approx(cycle.recorded.local_direction, abs=1e-6)


def test_a_version_1_plan_flies():
    plan = Plan.from_bytes((DATA / "version-1.plan").read_bytes(), VEHICLE)
    assert (plan.delta_deg, plan.duration_s) == pytest.approx((1, 36097.7), abs=0.05)
    host = Host()
    host.guidance = Guidance(plan)
    host.guidance.start()
    assert host.finish()[-1].mode is Mode.ARRIVED
    assert host.time_s == pytest.approx(36097.7, abs=1)


def test_a_version_1_snapshot_flies_on():
    host = Host()
    host.cycles(100)
    host.guidance = Guidance.restore((DATA / "version-1.snapshot").read_bytes(), VEHICLE)
    assert host.finish()[-1].mode is Mode.ARRIVED
    assert (host.longitude_deg, host.time_s) == (pytest.approx(1, abs=0.002), pytest.approx(36097.7, abs=1))


def test_a_version_1_log_replays():
    with (DATA / "version-1.log").open("rb") as log:
        cycles = list(replay(log))
    assert [cycle.time_s for cycle in cycles] == [60.0 * k for k in range(10)]
    for cycle in cycles:  # later releases may differ in the last digits
        assert cycle.replayed.local_direction == pytest.approx(cycle.recorded.local_direction, abs=1e-6)


def test_replay_says_that_another_release_recorded_a_log(restation):
    run, data = restation("replay", DATA / "version-1.log"), restation("replay", DATA / "version-1.log", "--json").json
    assert (data["cycles"], data["damage"], data["recorded_by_another_release"]) == (10, None, True)
    assert data["first_difference"]["recorded"] != data["first_difference"]["replayed"]
    assert "Another release recorded this log" in run.out
    assert "First difference" in run.out


def test_inspect_shows_a_version_1_snapshot_as_it_was_stored(restation):
    shown = restation("inspect", DATA / "version-1.snapshot", "--json").json
    assert (shown["version"], shown["mission.surroundings.is_plain"], len(shown["estimate.state"])) == (1, True, 6)


@pytest.mark.parametrize("name", [name for name in FLIGHTS if name.startswith("version-2")])
def test_a_version_2_snapshot_keeps_every_number(name):
    old = stored_flight(name)[-1]
    before, after = stored_snapshot(old), stored_snapshot(Guidance.restore(old).snapshot())
    expected = before if before["mission.limits.is_cycled"] else before | {"mission.limits.cycled_from_s": np.inf}
    for field, value in expected.items():
        today = name_today(before["mission.kind"], field)
        numbers = [number for other, number in after.items() if f"{other}.".startswith(f"{today}.")]
        assert today.startswith("former_work.") or np.array_equal(np.ravel(numbers), np.ravel(value)), field
    assert (after["progress.validity"] != Validity.LEFT) == before["solution.is_current"]
    assert (after["progress.arrival_check"] != ArrivalCheck.NOT_DUE) == before["solution.is_complete"]
    assert after["guard.start_mass_kg"] == before["estimate.mass_kg"] < before["mission.initial_mass_kg"]
