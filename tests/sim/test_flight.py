import numpy as np
import pytest

from tests.support.flights import NOISE, burns, events, fault, fly, mission, modes
from tests.support.independent import fly_thrust_table
from tests.support.reference import MOVES

SHORT_MOVES = [move for move in MOVES if move.optimal_s < 700_000]


def name(move):
    return f"{move.thrust_n}N-{move.delta_deg}deg"


@pytest.mark.parametrize("move", SHORT_MOVES, ids=name)
def test_with_no_errors_the_plan_is_flown(move):
    summary = fly(move.thrust_n, move.delta_deg).summary
    assert (summary["status"], summary["ignitions"], summary["failed_resolves"]) == ("arrived", 1, 0)
    assert summary["final_eccentricity"] <= 1e-6
    assert summary["duration_s"] == pytest.approx(move.optimal_s, rel=1e-3)


@pytest.mark.parametrize("scale", [0.96, 1.04])
@pytest.mark.parametrize("move", SHORT_MOVES, ids=name)
def test_with_errors_it_arrives_nearly_as_fast_as_possible(move, scale):
    summary = fly(
        move.thrust_n, move.delta_deg, errors=NOISE | {"thrust_scale": scale, "pointing_bias_deg": 0.5}
    ).summary
    assert (summary["status"], summary["ignitions"]) == ("arrived", 1)
    assert abs(summary["longitude_error_deg"]) <= 0.002
    assert abs(summary["semi_major_axis_error_km"]) <= 0.5
    assert summary["final_eccentricity"] <= 2e-5
    assert summary["duration_s"] <= 1.03 * mission(scale * move.thrust_n, move.delta_deg).plan().duration_s
    assert summary["estimated_thrust_scale"] == pytest.approx(scale, abs=1e-3)


def test_the_truth_agrees_with_another_integrator():
    orbit = {"longitude_deg": None, "semi_major_axis_km": 42200, "eccentricity": 0.003, "inclination_deg": 12}
    flight = fly(2.24, -3, orbit=orbit, errors=NOISE | {"thrust_scale": 1.04, "pointing_bias_deg": 0.5})
    end = fly_thrust_table(flight.trajectory[0, 1:], flight.thrust, 1000)
    assert flight.has_arrived
    assert np.linalg.norm(end[:3] - flight.trajectory[-1, 1:4]) < 0.001
    assert end[6] == pytest.approx(flight.summary["final_mass_kg"], abs=1e-8)
    first, last = (np.cross(row[1:4], row[4:7]) for row in flight.trajectory[[0, -1]])
    assert first / np.linalg.norm(first) == pytest.approx(last / np.linalg.norm(last), abs=1e-10)


def test_the_seed_alone_decides_the_noise():
    first, again, other = (fly(2.24, 1, errors=NOISE | {"seed": seed}).thrust for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_stored_costates_alone_arrive_only_without_errors():
    open_loop = {"resolve_period_s": 0}
    exact, weak = fly(guidance=open_loop).summary, fly(guidance=open_loop, errors={"thrust_scale": 0.98}).summary
    assert (exact["status"], exact["resolves"]) == ("arrived", 0)
    assert (weak["status"], weak["resolves"]) == ("missed", 0)
    assert weak["longitude_error_deg"] == pytest.approx(-0.2, abs=0.02)


@pytest.mark.parametrize("move", [move for move in SHORT_MOVES if abs(move.delta_deg) == 10], ids=name)
def test_the_tangential_law_leaves_its_eccentricity(move):
    summary = fly(move.thrust_n, move.delta_deg, guidance={"law": "tangential"}).summary
    assert summary["status"] == "missed"
    assert summary["duration_s"] == pytest.approx(move.tangential_s, abs=0.06)
    assert summary["final_eccentricity"] == pytest.approx(move.tangential_eccentricity, rel=5e-3)


@pytest.mark.parametrize("law", ["optimal", "tangential"])
@pytest.mark.parametrize(
    "maneuver", [{"delta_deg": 0}, {"delta_deg": 1e-9}, {"delta_deg": None, "target_longitude_deg": -75}]
)
def test_already_there(maneuver, law):
    summary = fly(maneuver=maneuver, guidance={"law": law}, errors=NOISE).summary
    assert (summary["status"], summary["ignitions"], summary["propellant_kg"]) == ("arrived", 0, 0)


def test_across_the_date_line():
    flight = fly(2.24, None, orbit={"longitude_deg": 179}, maneuver={"delta_deg": None, "target_longitude_deg": -179})
    assert flight.has_arrived
    assert flight.plan.delta_deg == pytest.approx(2)


@pytest.mark.parametrize("step_s", [1, 600, 3600])
def test_any_step_arrives(step_s):
    summary = fly(2.24, 1, guidance={"step_s": step_s}, errors=NOISE | {"thrust_scale": 1.05}).summary
    assert (summary["status"], summary["ignitions"]) == ("arrived", 1)


@pytest.mark.parametrize("seed", range(5))
def test_noise_does_not_jerk_the_final_hours(seed):
    time_s, _, _, radial, transverse, _ = fly(0.0224, 1, errors=NOISE | {"seed": seed, "thrust_scale": 1.03}).thrust.T
    turns_deg = np.degrees(np.diff(np.unwrap(np.arctan2(radial, transverse))))
    assert abs(turns_deg[time_s[1:] > time_s[-1] - 6 * 3600]).max() < 1


@pytest.mark.parametrize("min_on_s", [0, 120, 3000])
def test_a_start_just_outside_tolerance_is_one_proper_burn(min_on_s):
    flight = fly(2.24, 0.0021, thruster={"min_on_s": min_on_s}, errors=NOISE)
    ((start_s, end_s),) = burns(flight)
    assert flight.has_arrived
    assert min_on_s <= end_s - start_s < min_on_s + 1800


def test_an_outage_stops_the_flow_and_resolving_resumes():
    flight = fly(thruster={"min_off_s": 30000}, faults=[fault("thruster-outage", 86430, 21600)])
    (_, off_s), (on_s, _) = burns(flight)
    assert flight.has_arrived
    assert (off_s, on_s) == (86430, pytest.approx(86430 + 30000, abs=120))
    masses_kg = flight.trajectory[(flight.trajectory[:, 0] >= off_s) & (flight.trajectory[:, 0] <= on_s), 7]
    assert np.ptp(masses_kg) == 0
    assert len([event for event in events(flight, "resolved") if event["t_s"] > on_s]) > 20


def test_a_dropout_flies_on_with_an_old_solution():
    flight = fly(faults=[fault("navigation-dropout", 50000, 14400)], errors=NOISE)
    assert (flight.has_arrived, flight.summary["ignitions"], len(events(flight, "solution-old"))) == (True, 1, 1)


def test_a_reboot_changes_nothing():
    assert np.array_equal(fly(errors=NOISE).thrust, fly(errors=NOISE, faults=[fault("reboot", 99999)]).thrust)


def test_a_thirsty_thruster_stops_short_of_the_reserve():
    flight = fly(spacecraft={"dry_mass_kg": 995.2}, errors=NOISE | {"thrust_scale": 1.05})
    assert (flight.summary["status"], modes(flight)[-1]) == ("propellant-reserve", "aborted")
    assert flight.summary["final_mass_kg"] > 999


@pytest.mark.parametrize("errors", [{}, *(NOISE | {"seed": seed} for seed in (0, 6, 7))])
def test_the_reserve_holds_even_open_loop(errors):
    """It stops three sigma of the learned thrust short, 9 g of 4.8 kg. With none, these noisy flights run dry."""
    given = {"guidance": {"resolve_period_s": 0}, "errors": errors | {"thrust_scale": 1.05}}
    summary = fly(spacecraft={"dry_mass_kg": 995.2}, **given).summary
    assert (summary["status"], summary["broken_limits"]) == ("propellant-reserve", [])
    assert 995.2 < summary["final_mass_kg"] < 995.21


@pytest.mark.parametrize("resolve_period_s", [0, 3600])
def test_the_altitude_floor_stops_the_thruster(resolve_period_s):
    flight = fly(
        maneuver={"min_altitude_km": 35240},
        guidance={"resolve_period_s": resolve_period_s},
        errors={"thrust_scale": 1.1},
    )
    assert flight.summary["status"] == "altitude-floor"
    assert np.linalg.norm(flight.trajectory[:, 1:4], axis=1).min() - 6378.137 > 35239


@pytest.mark.parametrize(
    ("kind", "status"), [("thruster-outage", "thruster-unavailable"), ("navigation-dropout", "navigation-missing")]
)
def test_a_fault_that_never_ends_is_named(kind, status):
    flight = fly(guidance={"step_s": 3600}, faults=[fault(kind, 10000, 8e7 + 6.4e6)])
    assert (flight.summary["status"], flight.thrust[-1, 2]) == (status, 0)


def test_navigation_too_poor_to_arrive_is_not_called_arrival():
    assert not fly(2.24, 1, errors={"position_sigma_m": 5e5, "velocity_sigma_m_s": 50}).has_arrived
