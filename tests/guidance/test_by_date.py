import numpy as np
import pytest

from guidance import InfeasibleError, Settings, Vehicle, estimates, plan_station_change
from tests.support.flights import random_dated_move
from tests.support.independent import SLOT_KM, fly_arcs
from tests.support.reference import DATED_MOVES

PAPER = Vehicle(1000, 0.224, 1000)


@pytest.mark.parametrize(("delta_deg", "days", "upper_bound_kg"), DATED_MOVES)
def test_reference_moves(delta_deg, days, upper_bound_kg):
    plan = plan_station_change(PAPER, delta_deg, duration_days=days)
    end = fly_arcs(plan)
    leaving_eccentricity_kg = estimates.phasing(PAPER, SLOT_KM, delta_deg, days).propellant_kg
    assert leaving_eccentricity_kg < end.propellant_kg <= 1.002 * upper_bound_kg
    assert end.propellant_kg == pytest.approx(plan.propellant_kg, rel=1e-9)
    assert end.eccentricity <= 1e-8
    assert sum(burn.delta_v_m_s for burn in plan.burns) == pytest.approx(plan.delta_v_m_s, rel=1e-6)
    assert end.longitude_deg == pytest.approx(delta_deg, abs=1e-5)
    assert plan.duration_s <= days * 86400 + 1e-6


def test_propellant_never_rises_and_starts_from_the_fastest():
    fastest = plan_station_change(PAPER, -10)
    days = fastest.duration_s / 86400 * (1 + np.geomspace(1e-6, 9, 40))
    spent_kg = [plan_station_change(PAPER, -10, duration_days=d).propellant_kg for d in days]
    assert spent_kg[0] == pytest.approx(fastest.propellant_kg, rel=1e-3)
    assert np.diff(spent_kg).max() <= 1e-7
    assert spent_kg[-1] < 0.06 * spent_kg[0]


@pytest.mark.parametrize("seed", range(30))
def test_random_dates_converge(seed):
    vehicle, delta_deg, days = random_dated_move(seed)
    plan = plan_station_change(vehicle, delta_deg, duration_days=days)
    assert plan.final_eccentricity <= 1e-8
    assert plan.propellant_kg < plan_station_change(vehicle, delta_deg).propellant_kg


@pytest.mark.parametrize(("law", "earliest_days"), [("optimal", "2.4050"), ("tangential", "2.4134")])
def test_a_date_that_cannot_be_met_gives_one_that_can(law, earliest_days):
    with pytest.raises(InfeasibleError, match=f"earliest arrival is after {earliest_days} days"):
        plan_station_change(PAPER, 10, duration_days=2, law=law)
    assert plan_station_change(PAPER, 10, duration_days=float(earliest_days), law=law).duration_s > 207_000


@pytest.mark.parametrize(("min_on_s", "min_off_s"), [(12_000, 0), (0, 40_000), (30_000, 30_000)])
def test_the_thrusters_times_are_kept(min_on_s, min_off_s):
    plan = plan_station_change(PAPER, 10, duration_days=5, settings=Settings(min_on_s=min_on_s, min_off_s=min_off_s))
    spans_s = np.diff([time_s for burn in plan.burns for time_s in (burn.start_s, burn.start_s + burn.duration_s)])
    assert spans_s[::2].min() >= min_on_s - 1e-6
    assert spans_s[1::2].min() >= min_off_s - 1e-6
    assert fly_arcs(plan).eccentricity <= 1e-8


def test_a_cap_on_the_drift_sets_the_date():
    plan = plan_station_change(PAPER, 30, max_drift_deg_day=2)
    assert 1.98 < plan.peak_drift_deg_day <= 2
    assert 15 < plan.duration_s / 86400 < 16.5
    assert -100 <= plan_station_change(PAPER, 30, max_altitude_offset_km=100).peak_offset_km < -99
    with pytest.raises(InfeasibleError, match="within max_drift_deg_day = 2: the earliest arrival is after 15"):
        plan_station_change(PAPER, 30, max_drift_deg_day=2, duration_days=10)
