"""The air of a solar activity, in the truth and on board, against NRLMSISE-00 called at each point."""

import numpy as np
import pytest

from guidance import KeepingPlan
from sim.errors import InputError
from sim.kinds.station_keeping.wording import keeping_result
from sim.truth.air import air_density
from sim.truth.almanac import SUN, body_at
from tests.support.constellation import DAY_S, density_kg_m3, drag_m_s, flight_of, keeping
from tests.support.flights import fault
from tests.support.low_orbit import flown, mission_of

ACTIVE = {"f107_sfu": 200, "ap": 30}
BAND = keeping(2, altitude_band_km=0.2)
LOW = {"altitude_km": 420}


@pytest.fixture(scope="module")
def flight():
    return flown(flight_of(BAND, orbit=LOW, environment=ACTIVE))


def test_the_truth_has_the_models_day_and_night(flight):
    """The table leaves out only what depends on the longitude."""
    rows, world, found = flight.trajectory[::3], flight.world, []
    for time_s, *position in rows[:, :4].tolist():
        vectors = np.array([position, body_at(world.table(time_s), SUN, time_s)])
        found.append(air_density(world.forces(time_s).air, *world.earth_fixed(np.full(2, time_s), vectors)))
    ratios = found / density_kg_m3(flight, rows, **ACTIVE)
    assert max(found) / min(found) > 1.7
    assert ratios.mean() == pytest.approx(1, abs=0.02)
    assert ratios.std() < 0.07


def test_the_budget_is_what_the_air_takes(flight):
    taken_m_s = drag_m_s(flight, **ACTIVE)
    assert flight.plan.delta_v_m_s == pytest.approx(taken_m_s, rel=0.1)
    assert flight.summary["delta_v_m_s"] == pytest.approx(taken_m_s, rel=0.1)
    assert KeepingPlan.from_bytes(flight.plan.to_bytes()) == flight.plan


def test_a_storm_thickens_the_air_as_the_model_does(flight):
    storm = fault("storm", 0, 2 * DAY_S) | {"ap": 200}
    stormy = flown(flight_of(keeping(2, altitude_band_km=0.3), orbit=LOW, environment=ACTIVE, faults=[storm]))
    assert stormy.has_arrived
    assert stormy.summary["delta_v_m_s"] == pytest.approx(drag_m_s(stormy, 200, 200), rel=0.1)
    assert stormy.summary["delta_v_m_s"] > 1.5 * flight.summary["delta_v_m_s"]


def test_a_plan_has_a_budget_for_each_activity_or_says_why_not():
    mission = mission_of(flight_of(keeping(1, altitude_band_km=0.2), orbit=LOW, thruster={"thrust_n": 0.001}))
    data, text, *_ = keeping_result(mission, mission.plan(), None)
    low, mean, high = data["budgets"].values()
    assert 0 < 4 * low["delta_v_m_s"] < mean["delta_v_m_s"]
    assert high["status"] == "infeasible"
    assert "At high activity, the drag is" in text


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"environment": {"solar_activity": "high", "ap": 4}}, "solar_activity sets ap"),
        ({"environment": {"ap": 4}}, "ap needs f107_sfu"),
        ({"environment": {"f107_sfu": 1.5e-20}}, "f107_sfu"),
        ({"environment": {"f107_sfu": 150, "forces": "two-body"}}, 'set forces = "full"'),
        ({"faults": [fault("storm", 0, 60) | {"ap": 100}]}, "give environment.solar_activity"),
    ],
)
def test_an_activity_that_has_no_meaning_says_why(tables, words):
    with pytest.raises(InputError, match=words):
        mission_of(flight_of(BAND, **tables))
