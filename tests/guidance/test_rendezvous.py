import dataclasses
import functools
import math

import numpy as np
import pytest

from guidance import InfeasibleError
from guidance.planning.rendezvous.escape import ChemicalEscape
from guidance.planning.rendezvous.extremal import (
    COSTATE,
    LOG_MASS,
    MASS_COSTATE,
    POINT_SIZE,
    PRIMER,
    STATE,
    Model,
    primer_length,
    rates,
)
from guidance.planning.rendezvous.itinerary import Itinerary
from guidance.planning.rendezvous.search import plan_rendezvous
from guidance.planning.rendezvous.shooting import climb, join_legs, model_of
from guidance.planning.rendezvous.starts import random_start
from guidance.planning.rendezvous.units import TIME_DAYS
from guidance.planning.rendezvous.validator import validate
from tests.support.asteroids import PAPER, TRUE_RENDEZVOUS, misses_km, mission, near_earth_mission, venus_mission

CASES = PAPER | TRUE_RENDEZVOUS
QUICK = ("pps-direct", "phall-direct", "pps-earth-mars", "pps-rendezvous", "phall-rendezvous")
STAGE = {"quadratic_s2_km2": None, "stage_isp_s": 320, "stage_structure_ratio": 0.06}


@functools.cache
def planned(name):
    return plan_rendezvous(CASES[name].mission().problem)


def ratio_of(changes):
    return plan_rendezvous(mission(changes).problem).final_mass_kg / 2133.3


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=() if name in QUICK else pytest.mark.long) for name in CASES]
)
def test_the_reference_cases(name):
    plan = planned(name)
    assert plan.final_mass_kg / 2133.3 == pytest.approx(CASES[name].final_mass_ratio, abs=0.001)
    assert max(misses_km(CASES[name].mission(), plan)) < 100
    assert all(flyby.altitude_km >= 200 for flyby in plan.flybys())


def test_time_to_spare_is_no_reason_to_refuse():
    to_apophis = mission(
        {
            "spacecraft": {"mass_kg": 500},
            "thruster": {"thrust_n": 0.09, "isp_s": 1660},
            "maneuver": {"duration_days": 900},
            "departure": {"date": "2027-01-01T00:00:00Z", "excess_speed_km_s": 0},
            "arrival": {"date": None},
            "target": {
                "epoch_mjd": 60800,
                "semi_major_axis_au": 0.9224,
                "eccentricity": 0.1911,
                "inclination_deg": 3.341,
                "node_deg": 203.90,
                "argument_of_perihelion_deg": 126.67,
                "mean_anomaly_deg": 90.28,
            },
        }
    )
    assert max(misses_km(to_apophis, plan_rendezvous(to_apophis.problem))) < 100


def test_the_arcs_are_the_references():
    # Computed apart from this project, by indirect shooting with the switches found by bisection.
    expected_days = [(0.0, 99.0), (325.7, 543.1), (741.9, 769.6), (818.6, 1052.6)]
    plan = planned("pps-direct")
    days = [(arc.start * TIME_DAYS, arc.end * TIME_DAYS) for arc in plan.arcs(plan.legs[0]) if arc.is_on]
    assert np.array(days) == pytest.approx(np.array(expected_days), abs=0.1)


def test_the_necessary_conditions_hold():
    plan = planned("pps-rendezvous")
    (leg,) = plan.legs
    primer, excess = np.array(leg.start)[PRIMER], plan.excess_velocity_km_s
    assert primer / np.linalg.norm(primer) == pytest.approx(excess / np.linalg.norm(excess), abs=1e-6)
    assert plan.end(leg)[MASS_COSTATE] == pytest.approx(1)
    assert np.ptp([plan.hamiltonian(at) for at in plan.points(leg, np.linspace(0, leg.duration, 50))]) < 1e-9
    switches = plan.points(leg, np.array([arc.end for arc in plan.arcs(leg)[:-1]]))
    assert [primer_length(at) for at in switches] == pytest.approx([1] * 7, abs=1e-8)


@pytest.mark.parametrize("smoothing", [1.0, 0.1, 0.0])
def test_the_rates_are_the_hamiltonians_slopes(smoothing):
    model, found = Model(0.03, 0.5, smoothing, 0.1, 0.9), np.empty(POINT_SIZE)
    point = np.array([0.9, 0.5, 0.1, -0.4, 0.8, 0.05, -0.1, 0.3, -0.7, 0.2, 0.8, 0.9, -0.3, 0.95])
    nudges = 1e-6 * np.eye(POINT_SIZE)
    slopes = (
        np.array([rates(point + n, model, True, found) - rates(point - n, model, True, found) for n in nudges]) / 2e-6
    )
    rates(point, model, True, found)
    assert found[STATE] == pytest.approx(slopes[COSTATE], abs=1e-8)
    assert found[COSTATE] == pytest.approx(-slopes[STATE], abs=1e-8)
    assert found[LOG_MASS] == pytest.approx(slopes[MASS_COSTATE] / model.exhaust_speed, abs=1e-8)
    assert found[MASS_COSTATE] == pytest.approx(-slopes[LOG_MASS] / model.exhaust_speed, abs=1e-8)


def test_the_costates_give_the_slope_of_every_choice():
    flybys = [{"planet": "earth", "date": ["2017-07-01", "2017-09-01"]}]
    itinerary = Itinerary(PAPER["pps-earth"].mission(flybys=flybys, escape=STAGE, spacecraft={"mass_kg": 6000}).problem)
    summit = climb(itinerary, random_start(itinerary, np.random.default_rng(0)))
    moved = summit.choices + np.random.default_rng(1).normal(0, 0.02, len(summit.choices))
    here, legs = join_legs(itinerary, summit._replace(choices=moved, smoothing=0.1 - 1e-9))

    def merit_and_margins(vector):
        log_mass = join_legs(itinerary, here._replace(choices=vector))[0].log_mass
        return np.array([itinerary.merit_km_s(itinerary.split(vector), log_mass), *itinerary.margins(vector, every)[0]])

    every = np.full(len(moved), True)
    slopes = np.array([merit_and_margins(moved + n) - merit_and_margins(moved - n) for n in 1e-3 * np.eye(len(moved))])
    gradient = itinerary.gradient(itinerary.split(moved), legs, model_of(itinerary.problem, here.smoothing))
    assert np.abs(gradient).max() > 0.2
    assert gradient == pytest.approx(slopes[:, 0] / 2e-3, rel=0.01, abs=0.005)
    assert itinerary.margins(moved, every)[1] == pytest.approx(slopes[:, 1:].T / 2e-3, abs=1e-5)


def test_a_least_height_that_binds():
    flybys = [{"planet": "earth", "date": "2017-07-30T12:00:00Z", "min_altitude_km": 1500}]
    plan = plan_rendezvous(PAPER["pps-earth"].mission(flybys=flybys).problem)
    assert 1500 <= next(plan.flybys()).altitude_km < 1500.01
    # Computed apart: 0.86883 with the flyby free at 802 km, and 0.86154 on the other branch.
    assert 0.8625 < plan.final_mass_kg / 2133.3 < 0.8685


def test_an_optimised_excess_speed_beats_its_neighbours():
    plan = plan_rendezvous(mission({"departure": {"excess_speed_km_s": None}}).problem)
    best_km_s, best = math.hypot(*plan.excess_velocity_km_s), plan.final_mass_kg / 2133.3
    assert all(ratio_of({"departure": {"excess_speed_km_s": best_km_s + step}}) < best for step in (-0.02, 0.02))
    capped = plan_rendezvous(mission({"departure": {"excess_speed_km_s": [0, 0.8]}}).problem)
    assert math.hypot(*capped.excess_velocity_km_s) == pytest.approx(0.8, abs=1e-6)


def test_a_chemical_stage():
    # Computed apart: 663.1 kg escapes, and 0.6814 of that meets the asteroid on the paper's dates.
    assert 2133.3 * ChemicalEscape(320, 0.06, 200).share(1.25579628) == pytest.approx(663.1, abs=0.05)
    staged = PAPER["pps-direct"].mission(escape=STAGE, maneuver={"arrive": "at-target"})
    assert plan_rendezvous(staged.problem).final_mass_kg == pytest.approx(0.6814 * 663.1, abs=0.1)


def test_a_free_arrival_comes_when_the_last_burn_ends():
    free = mission({"arrival": {"date": ["2020-01-01", "2020-07-15"]}})
    plan = plan_rendezvous(free.problem)
    assert plan.final_mass_kg == pytest.approx(planned("pps-rendezvous").final_mass_kg, abs=0.01)
    assert plan.legs[0].duration * TIME_DAYS == pytest.approx(1053.6, abs=0.2)  # the reference's last cut-off
    assert max(misses_km(free, plan)) < 100


def test_a_plan_that_misses_is_not_approved():
    plan = planned("pps-direct")
    (leg,) = plan.legs
    spoiled = leg._replace(start=(*leg.start[:-1], 1.001 * leg.start[-1]))
    with pytest.raises(InfeasibleError, match="leg 1 misses"):
        validate(dataclasses.replace(plan, legs=(spoiled,)))


def test_a_plan_is_the_same_every_time():
    assert plan_rendezvous(CASES["pps-direct"].mission().problem) == planned("pps-direct")


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"thruster": {"thrust_n": 0.07}}, r"needs an average of 1\d\d% of full thrust"),
        ({"arrival": {"date": "2017-08-14"}}, "no trajectory was found"),
        ({"spacecraft": {"dry_mass_kg": 1700}}, "1657.9 kg, which is below the dry mass"),
    ],
)
def test_what_cannot_be_done_is_refused(changes, reason):
    with pytest.raises(InfeasibleError, match=reason):
        ratio_of(changes)


MAIN_BELT = {
    "thruster": {"thrust_n": 0.6, "isp_s": 3000},
    "arrival": {"date": "2024-06-14"},
    "target": {"semi_major_axis_au": 2.77, "eccentricity": 0.08, "inclination_deg": 10},
}


@pytest.mark.parametrize(
    "hard",
    [
        pytest.param(lambda: mission(MAIN_BELT), id="main-belt"),
        pytest.param(lambda: mission({"thruster": {"thrust_n": 1.0}}), id="short-burns"),
        pytest.param(
            lambda: mission({"departure": {"excess_speed_km_s": 0}, "thruster": {"thrust_n": 0.25}}), id="no-excess"
        ),
        pytest.param(lambda: near_earth_mission(0, departure={"date": "2028-01-01"}), id="nearly-singular"),
        pytest.param(venus_mission, id="venus", marks=pytest.mark.long),
    ],
)
def test_hard_cases_arrive(hard):
    assert max(misses_km(hard(), plan_rendezvous(hard().problem))) < 100
