"""The Python calls give what the commands give."""

import json
import tomllib

import numpy as np
import pytest

import guidance
from guidance import InfeasibleError
from sim import InputError, plan_rendezvous, run_scenario
from tests.support.flights import toml


def short_move(**changes):
    return tomllib.loads(toml(2.24, 1, **changes))


def test_both_commands_print_the_version(restation, restation_hil):
    assert restation("--version")[:2] == (0, f"restation {guidance.__version__}\n")
    assert restation_hil("--version")[:2] == (0, f"restation-hil {guidance.__version__}\n")


def test_a_scenario_file_flies_as_the_command_flies_it(restation, scenario, capsys):
    path = scenario(2.24, 1)
    flight = run_scenario(path)
    assert capsys.readouterr().out == ""
    assert list(path.parent.iterdir()) == [path]
    assert flight.summary == restation("simulate", path, "--json").json
    assert flight.trajectory["mass_kg"][-1] == flight.summary["final_mass_kg"]
    assert flight.thrust["duration_s"].sum() == pytest.approx(flight.trajectory["t_s"][-1])


def test_a_dictionary_may_hold_what_a_notebook_has():
    errors = {"seed": np.int64(3), "position_bias_m": np.zeros(3), "velocity_bias_m_s": (0, 0, 0), "isp_scale": None}
    assert run_scenario(short_move() | {"Errors": errors}).summary["status"] == "arrived"


def test_a_flight_that_fails_is_returned_with_its_reason():
    failing = short_move(guidance={"resolve_period_s": 0}, errors={"thrust_scale": 0.9})
    assert run_scenario(failing).summary["status"] == "missed"


def test_a_planned_rendezvous_is_stored_and_flown(tmp_path, monkeypatch):
    monkeypatch.setattr("sim.kinds.rendezvous.files._report", lambda *_: "")  # slow to draw, and tested elsewhere
    planned = plan_rendezvous("asteroid-direct", out=tmp_path)
    assert planned.summary == json.loads((tmp_path / "summary.json").read_text(encoding="utf-8"))
    table = np.genfromtxt(tmp_path / "trajectory.csv", delimiter=",", names=True)
    assert all(np.array_equal(table[name], column) for name, column in planned.trajectory.items())
    flown = run_scenario("asteroid-direct", plan=tmp_path)
    assert (planned.summary["status"], flown.summary["status"]) == ("planned", "arrived")
    assert flown.trajectory["mass_kg"][-1] == pytest.approx(planned.summary["final_mass_kg"], abs=0.1)


@pytest.mark.parametrize(
    ("call", "given", "error", "words"),
    [
        (run_scenario, "weak-truster", InputError, "did you mean weak-thruster"),
        (run_scenario, 5, InputError, "a path, an example's name or a dictionary"),
        (run_scenario, short_move() | {"spacecraft": {"mass": 1000}}, InputError, "did you mean mass_kg"),
        (run_scenario, {"name": "a", "Name": "b"}, InputError, "stands twice"),
        (run_scenario, short_move(maneuver={"duration_days": 0.1}), InfeasibleError, "earliest arrival"),
        (plan_rendezvous, "weak-thruster", InputError, "Fly it with run_scenario"),
    ],
)
def test_refusals_name_the_fix(call, given, error, words):
    with pytest.raises(error, match=words):
        call(given)
