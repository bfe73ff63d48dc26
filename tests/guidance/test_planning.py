import math

import numpy as np
import pytest
from scipy.integrate import DOP853

from guidance import Belt, InfeasibleError, Navigation, Vehicle, plan_station_change
from guidance.core.math import dop853
from guidance.planning.station_change.hydrazine import two_burn
from tests.support.flights import random_move
from tests.support.independent import SLOT_KM, fly_costates
from tests.support.reference import MOVES

PAPER = Vehicle(1000, 0.224, 1000)


@pytest.mark.parametrize("move", MOVES, ids=lambda move: f"{move.thrust_n}N-{move.delta_deg}deg")
def test_reference_moves(move):
    plan = plan_station_change(Vehicle(1000, move.thrust_n, 1000), move.delta_deg)
    end = fly_costates(plan)
    assert plan.duration_s == pytest.approx(move.optimal_s, rel=5e-5)
    assert end.eccentricity <= 1e-9
    assert end.longitude_deg == pytest.approx(move.delta_deg, abs=1e-5)
    assert plan.lowest_altitude_km + 6378.137 == pytest.approx(end.lowest_radius_km, abs=1)


@pytest.mark.parametrize("move", MOVES, ids=lambda move: f"{move.thrust_n}N-{move.delta_deg}deg")
def test_tangential_reference_moves(move):
    plan = plan_station_change(Vehicle(1000, move.thrust_n, 1000), move.delta_deg, law="tangential")
    assert plan.duration_s == pytest.approx(move.tangential_s, abs=0.06)
    assert plan.final_eccentricity == pytest.approx(move.tangential_eccentricity, rel=5e-3)


@pytest.mark.parametrize("delta_deg", [0.01, -0.01])
def test_tangential_tends_to_edelbaum_as_the_flow_vanishes(delta_deg):
    edelbaum_s = math.sqrt(4 * math.radians(0.01) * SLOT_KM * 1e3 / (3 * 2.24e-5))  # eq. 29
    times_s = [
        plan_station_change(Vehicle(1000, 0.0224, isp), delta_deg, law="tangential").duration_s for isp in (1e7, 1e9)
    ]
    assert times_s[0] == pytest.approx(times_s[1], rel=1e-8)
    assert times_s[1] == pytest.approx(edelbaum_s, rel=5e-5)


def test_hydrazine_takes_half_the_delta_v():
    plan = plan_station_change(Vehicle(1000, 0.0224, 1000), 30)
    chemical = two_burn(plan)
    assert chemical.delta_v_m_s == pytest.approx(plan.delta_v_m_s / 2, rel=5e-3)  # eqs. 26 and 30
    assert chemical.propellant_kg == pytest.approx(1000 * chemical.delta_v_m_s / (220 * 9.80665), rel=5e-3)  # eq. 32


def test_random_moves_converge():
    for seed in range(500):
        acceleration_m_s2, isp_s, delta_deg = random_move(seed)
        plan = plan_station_change(Vehicle(1000, 1000 * acceleration_m_s2, isp_s), delta_deg)
        assert plan.final_eccentricity <= 1e-9
        if seed < 20:
            assert fly_costates(plan).longitude_deg == pytest.approx(delta_deg, abs=1e-5)


def test_drifting_eccentric_starts_converge():
    draw = np.random.default_rng(0)
    _, position_km, velocity_km_s = Belt().station(0)
    for _ in range(300):
        size = 10 ** draw.uniform(-6, -2.4)
        start = Navigation(
            0, position_km + 42164 * size * draw.normal(size=3), velocity_km_s + 3 * size * draw.normal(size=3)
        )
        vehicle = Vehicle(1000, 10 ** draw.uniform(-1.5, 1), 1500)
        assert plan_station_change(vehicle, draw.uniform(-30, 30), start=start).final_eccentricity <= 1e-9


@pytest.mark.parametrize("law", ["optimal", "tangential"])
@pytest.mark.parametrize("delta_deg", [0, 1e-9, -1e-9])
def test_a_move_of_nothing_takes_nothing(law, delta_deg):
    plan = plan_station_change(PAPER, delta_deg, law=law)
    assert (plan.duration_s, plan.propellant_kg, plan.delta_v_m_s) == (0, 0, 0)


@pytest.mark.parametrize(
    ("start", "target", "delta"), [(179, -179, 2), (-179, 179, -2), (10, -170, 180), (-75, 105, 180), (5, 355, -10)]
)
def test_a_target_is_reached_the_shorter_way(start, target, delta):
    assert plan_station_change(
        PAPER, target_longitude_deg=target, start=Belt().station(start)
    ).delta_deg == pytest.approx(delta)


def test_a_later_start_keeps_the_belt_turning():
    later = Belt().station(0)._replace(time_s=3600)
    plan = plan_station_change(PAPER, target_longitude_deg=0, start=later)
    assert plan.delta_deg == pytest.approx(math.degrees(7.292115e-5 * 3600))


@pytest.mark.parametrize(("delta_deg", "hours"), [(180, 86.683), (-180, 87.059)])
def test_phasing_in_low_orbit(delta_deg, hours):
    """Times from an independent shooting solution of King, Walker and Kluever's 1.5 kW case."""
    plan = plan_station_change(Vehicle(500, 1500 / 9806.65, 1000), delta_deg, belt=Belt(6378.137 + 800))
    assert plan.duration_s / 3600 == pytest.approx(hours, abs=0.001)


def test_infeasible_moves_give_their_figures():
    with pytest.raises(InfeasibleError, match=r"needs 4\.746 kg and 2 kg is on board"):
        plan_station_change(Vehicle(1000, 0.224, 1000, dry_mass_kg=998), 10)
    with pytest.raises(InfeasibleError, match=r"35247\.\d km, below min_altitude_km = 35500"):
        plan_station_change(PAPER, 10, min_altitude_km=35500)
    assert plan_station_change(PAPER, -10, min_altitude_km=35500).lowest_altitude_km > 35500


@pytest.mark.parametrize(
    ("call", "word"),
    [
        (lambda: Vehicle(-1, 1, 1000), "mass_kg"),
        (lambda: Vehicle(1000, math.nan, 1000), "thrust_n"),
        (lambda: Vehicle(1000, 1, "high"), "isp_s"),
        (lambda: plan_station_change(PAPER), "either"),
        (lambda: plan_station_change(PAPER, 1, target_longitude_deg=1), "either"),
        (lambda: plan_station_change(PAPER, math.inf), "delta_deg"),
        (lambda: plan_station_change(PAPER, 1, law="fast"), "law"),
        (lambda: plan_station_change(Vehicle(1000, 224, 1000), 1), "millinewtons"),
        (lambda: plan_station_change(Vehicle(1000, 1e-6, 1000), 90), "500 revolutions"),
        (lambda: plan_station_change(PAPER, 1, start=Navigation(0, (42164, 0, 0), (0.5, 3.07, 0))), "too eccentric"),
        (lambda: plan_station_change(PAPER, 1, start=Navigation(0, (0, 0, 0), (0, 0, 0))), "not an orbit"),
        (lambda: Belt(axes=np.ones((3, 3))), "rotation"),
        (lambda: Belt(axes=np.diag([1.0, 1.0, -1.0])), "right-handed"),
        (lambda: Belt(axes=np.diag([1.0, 1.0, 1.0 + 1e-8])), "orthonormal"),
        (lambda: Belt(axes=np.diag([1.0, np.nan, 1e300])), "rotation"),
    ],
)
def test_bad_requests_name_the_cause(call, word):
    with pytest.raises(ValueError, match=word):
        call()


def test_the_runge_kutta_coefficients_are_scipys():
    assert np.array_equal(dop853.WEIGHTS, np.vstack([DOP853.A, DOP853.B]))
    assert np.allclose(dop853.NODES[:-1], DOP853.C, rtol=0, atol=1e-14)
    assert np.array_equal([dop853.FIFTH_ORDER_ERROR, dop853.THIRD_ORDER_ERROR], [DOP853.E5[:-1], DOP853.E3[:-1]])
