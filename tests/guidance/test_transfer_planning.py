"""Planned transfers, against figures from outside."""

import math

import numpy as np
import pytest
from scipy.optimize import minimize

from guidance import InfeasibleError, Navigation, Sky, Target, Vehicle, estimates, plan_transfer
from guidance.planning.transfer import model
from tests.support.flights import example_mission
from tests.support.independent import shape_of
from tests.support.transfer_reference import BOUNDS, CIRCLES, DASH_S, EARTH_TO_MARS_DAYS, SCD_1_EDELBAUM_M_S, SCD_1_M_S
from tests.support.transfers import EARTH_MU, case, circles_time, random_circles, transfer_mission

VEHICLE, LOW = Vehicle(300, 1, 3100), Navigation(0, (7000, 0, 0), (0, math.sqrt(EARTH_MU / 7000), 0))


@pytest.mark.parametrize(("ratio", "acceleration", "spent", "time"), CIRCLES)
def test_circle_to_circle_times(ratio, acceleration, spent, time):
    found, plan = circles_time(ratio, acceleration, spent / time)
    assert (plan.method, found) == ("alfano-thorne", pytest.approx(time, rel=1e-6))


def test_the_papers_cases():
    assert example_mission("earth-to-mars").plan().duration_s / 86400 == pytest.approx(EARTH_TO_MARS_DAYS, rel=1e-5)
    assert transfer_mission("dash").plan().duration_s == pytest.approx(DASH_S, rel=1e-6)


@pytest.mark.parametrize("ratio", [1.05, 1.52368, 6.29524])
@pytest.mark.parametrize("acceleration", [0.01, 0.1, 3])
def test_at_constant_mass_the_way_down_is_the_way_up_reversed(ratio, acceleration):
    up, down = circles_time(ratio, acceleration, 0)[1], circles_time(1 / ratio, acceleration * ratio**2, 0)[1]
    assert (down.method, down.duration_s) == ("alfano-thorne", pytest.approx(up.duration_s, rel=1e-7))


@pytest.mark.parametrize("seed", range(20))
def test_random_circles_converge(seed):
    ratio, acceleration, flow = random_circles(seed)
    _, plan = circles_time(ratio, acceleration, flow)
    assert (plan.method, plan.final_eccentricity) == ("alfano-thorne", pytest.approx(0, abs=1e-6))
    assert plan.final_semi_major_axis_km == pytest.approx(plan.target.semi_major_axis_km, rel=1e-6)


def test_the_two_limits_are_the_papers():
    """Its second and third cases, whose flows are those of their step d."""
    radii_km = 6697.04385, 42159.48557
    weak = Vehicle(1000, 4e-3, 4e-6 / 2.480009269e-10 / 9.80665)
    strong = Vehicle(100, 4e4, 400 / 0.001679251259 / 9.80665)
    assert estimates.spiral(weak, *radii_km).duration_s == pytest.approx(1008060749, rel=1e-8)
    assert estimates.dash(strong, *radii_km).duration_s == pytest.approx(446.6276242, rel=1e-8)
    assert estimates.dash(strong, *radii_km).propellant_kg == pytest.approx(75)
    assert estimates.dash(Vehicle(100, 4e4, 300), *radii_km).delta_v_m_s == math.inf


def test_scd_1_beats_edelbaum():
    plan = example_mission("scd-1").plan()
    assert (plan.method, plan.delta_v_m_s) == ("vaz-prado-suboptimal", pytest.approx(SCD_1_M_S, rel=5e-4))
    assert plan.delta_v_m_s < SCD_1_EDELBAUM_M_S


@pytest.mark.parametrize("name", BOUNDS)
def test_the_published_cases_are_beaten(name):
    key, bound = BOUNDS[name]
    assert getattr(transfer_mission(name).plan(), key) < bound


def test_the_general_methods_find_the_exact_coplanar_time():
    tables = case(100, 8.0, 1000, (7000,), (8000, 0))
    exact, optimal, suboptimal = (
        transfer_mission(tables, maneuver={"method": method}).plan().duration_s
        for method in ("alfano-thorne", "vaz-prado-optimal", "vaz-prado-suboptimal")
    )
    assert optimal == pytest.approx(exact, rel=1e-6)
    assert exact * (1 - 1e-5) < suboptimal < exact * 1.002


def test_a_short_correction_is_as_fast_as_a_direct_optimisation():
    """Cartesian, with the direction held over each of 24 steps and started along the track."""
    mission, steps, unit_km = transfer_mission("trim"), 24, 42164.173
    plan, unit_s = mission.plan(), math.sqrt(42164.173**3 / EARTH_MU)
    acceleration, flow = 2e-6 * unit_s**2 / unit_km, mission.vehicle.mass_flow_kg_s / 1000 * unit_s

    def misses(unknowns):
        """A column of unknowns for each flight."""
        r, v = (
            np.outer(x / unit_km, np.ones(unknowns.shape[1]))
            for x in (mission.start.r_km, mission.start.v_km_s * unit_s)
        )
        h = unknowns[-1] / steps / 16
        for step in range(16 * steps):
            direction = unknowns[3 * (step // 16) : 3 * (step // 16) + 3]
            push = acceleration / (1 - flow * h * (step + 0.5)) * direction / np.linalg.norm(direction, axis=0)
            r = r + 0.5 * h * v
            v = v + h * (push - r / np.linalg.norm(r, axis=0) ** 3)
            r = r + 0.5 * h * v
        return 100 * np.array(
            [np.linalg.norm(r, axis=0) - 1, np.linalg.norm(v, axis=0) - 1, np.sum(r * v, axis=0), r[2], v[2]]
        )

    def slopes(x):
        return (misses(x[:, None] + 1e-7 * np.eye(len(x))) - misses(x[:, None])) / 1e-7

    guess = np.append(np.random.default_rng(0).normal(0, 1, 3 * steps), 2.0)
    constraint = {"type": "eq", "fun": lambda x: misses(x[:, None])[:, 0], "jac": slopes}
    direct = minimize(
        lambda x: x[-1],
        guess,
        jac=lambda x: np.eye(len(x))[-1],
        constraints=constraint,
        method="SLSQP",
        options={"maxiter": 80},
    )
    assert np.abs(misses(direct.x[:, None])).max() < 1e-3
    assert plan.method == "vaz-prado-optimal"
    assert plan.duration_s < direct.x[-1] * unit_s < 1.02 * plan.duration_s


def test_a_target_equal_to_the_start_takes_no_time():
    for target in (Target(semi_major_axis_km=7000, eccentricity=0), Target(inclination_deg=0)):
        plan = plan_transfer(VEHICLE, LOW, target)
        assert (plan.duration_s, plan.propellant_kg, plan.ignitions) == (0, 0, 0)
        assert plan.final_semi_major_axis_km == pytest.approx(shape_of([*LOW[1], *LOW[2]])[0])


def test_a_higher_floor_costs_time_and_is_kept():
    tables = case(1000, 1, 3000, (16500, 0.47, 30), (None, 0.8))
    low, high = (transfer_mission(tables, maneuver={"min_altitude_km": km}).plan() for km in (200, 2000))
    assert 200 <= low.lowest_altitude_km < 400 < 2000 <= high.lowest_altitude_km
    assert high.duration_s > 1.05 * low.duration_s


def test_eclipses_lengthen_a_spiral_by_their_share():
    """At an equinox, an equatorial circle of 7050 km is in the umbra for 36.0 % of the time."""
    target, sky = Target(semi_major_axis_km=7100), Sky(julian_date_tt=2461119.5, forces=False, eclipse=True)
    lit, eclipsed = (plan_transfer(Vehicle(300, 0.05, 3100), LOW, target, sky=sky) for sky in (None, sky))
    assert 1 - lit.duration_s / eclipsed.duration_s == pytest.approx(0.36, abs=0.01)
    assert eclipsed.ignitions == pytest.approx(eclipsed.revolutions, abs=2)


def test_planning_ends_when_its_work_is_spent(monkeypatch):
    monkeypatch.setattr(model, "WORK", 20_000)
    with pytest.raises(InfeasibleError, match="did not converge"):
        transfer_mission("A").plan()


@pytest.mark.parametrize(
    ("start", "target", "options", "message"),
    [
        (Navigation(0, (7000, 0, 0), (7, 0, 0)), {"eccentricity": 0}, {}, "is not an orbit"),
        (Navigation(0, (7000, 0, math.nan), (0, 7.5, 0)), {"eccentricity": 0}, {}, "is not an orbit"),
        (Navigation(0, (7000, 0, 0), (0, 11, 0)), {"eccentricity": 0}, {}, "the limit is 0.95"),
        (LOW, {}, {}, "at least one element"),
        (LOW, {"eccentricity": math.nan}, {}, "eccentricity must be a number"),
        (LOW, {"eccentricity": 0.1}, {"central_body": "mars"}, "central_body must be one of"),
        (LOW, {"eccentricity": 0.1}, {"method": "q-law"}, "method None or one of"),
        (LOW, {"eccentricity": 0.1}, {"axes": np.ones((3, 3))}, "rotation matrix"),
    ],
)
def test_bad_requests(start, target, options, message):
    with pytest.raises(ValueError, match=message):
        plan_transfer(VEHICLE, start, Target(**target), **options)
