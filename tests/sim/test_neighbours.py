"""Keeping clear of other satellites: in one box, on the way along the belt, and on the way up to it."""

import cmath
import itertools
import math

import numpy as np
import pytest

from guidance import Guidance, InfeasibleError, Plan, Reason
from guidance.planning.station_keeping.collocation import corners_for
from sim.errors import InputError
from sim.flight.belt import ring_passes
from sim.flight.loop import simulate
from sim.kinds.table import mission_from
from sim.orbits.elements import elements_of, kepler_states
from sim.scenario.bundled import example_text
from sim.scenario.fleet import read_scenario, satellites_in
from sim.scenario.loading import Source, read_source
from tests.support.clearance import GEO_KM, entering_and_leaving_m_s, relocation, true_clearance_km
from tests.support.collocation import least_across_the_track_km
from tests.support.flights import burns, fault, fly, mission
from tests.support.navigation import merged

MOVE = {
    "spacecraft": {"mass_kg": 2000, "area_m2": 50},
    "thruster": {"thrust_n": 0.079, "isp_s": 3400, "min_on_s": 900},
    "orbit": {"longitude_deg": 19.2, "epoch": "2027-01-01"},
    "maneuver": {"delta_deg": 4, "duration_days": 20},
    "environment": {"forces": "full"},
    "guidance": {"step_s": 600},
}


def clear_by(clearance_km, **changes):
    return merged(MOVE, {"maneuver": {"clearance_km": clearance_km}}, changes)


@pytest.fixture
def fleet(tmp_path):
    def write(*replacements, days=12):
        text = example_text("collocation").replace("duration_days = 90", f"duration_days = {days}")
        for old, new in replacements:
            text = text.replace(old, new)
        (tmp_path / "fleet.toml").write_text(text)
        return str(tmp_path / "fleet.toml")

    return write


def test_a_move_says_how_near_it_comes_to_the_belt():
    flight = fly(**MOVE)
    least_km = true_clearance_km(flight, every=1)
    assert flight.has_arrived
    assert [flight.plan.least_clearance_km, flight.summary["least_clearance_km"]] == pytest.approx(
        [least_km] * 2, abs=0.3
    )
    assert any("Give clearance_km" in caution for caution in flight.plan.cautions)
    assert mission(delta_deg=0.8).plan().least_clearance_km is None


@pytest.mark.parametrize("seed", [3, 4, 12, 24])
def test_a_relocation_keeps_its_clearance_on_the_truth(seed):
    flight = fly(**relocation(seed))
    assert flight.has_arrived
    assert true_clearance_km(flight) >= flight.plan.clearance_km
    assert flight.summary["delta_v_m_s"] < 1.3 * entering_and_leaving_m_s(flight.plan.clearance_km) / (
        1 if seed in (4, 12) else 0.866
    )


def test_a_stored_plan_keeps_its_clearance_through_a_reboot_and_takes_no_new_target():
    flown = mission(**clear_by(40, faults=[fault("reboot", 4e5, 600)]))
    plan = Plan.from_bytes(flown.plan().to_bytes())
    flight = simulate(flown, plan)
    assert flight.has_arrived
    assert true_clearance_km(flight) >= 40
    assert Guidance(plan).retarget(25) is Reason.WRONG_MODE


def test_a_clearance_that_is_not_kept_fails_the_flight_unless_a_fault_came_first():
    blind = {"navigation_period_s": 4 * 86400, "longitude_tolerance_deg": 0.05}
    weak = fly(**clear_by(40, guidance=blind, errors={"thrust_scale": 0.8, "along_track_sigma_m": 100}))
    assert (weak.has_arrived, weak.summary["broken_limits"]) == (False, ["clearance_km"])
    cut_off = fly(**clear_by(40, faults=[fault("thruster-outage", 30_000, 4 * 86400)]))
    assert cut_off.has_arrived
    assert any("After a fault, the flight did not keep clearance_km" in each for each in cut_off.summary["cautions"])


@pytest.mark.parametrize("more", [{"drift_deg_day": 0.05}, {"duration_days": None, "max_drift_deg_day": 0.8}])
def test_a_clearance_goes_with_a_drift_on_arrival_and_with_a_cap(more):
    flight = fly(**clear_by(40, maneuver=more))
    assert flight.has_arrived
    assert true_clearance_km(flight) >= 40
    assert abs(flight.plan.peak_drift_deg_day) <= 0.8


def test_with_no_shortest_burn_a_drift_has_no_burns_of_a_second():
    at_an_equinox = {"orbit": {"epoch": "2027-03-01"}, "environment": {"eclipse": True}}
    flight = fly(**clear_by(40, thruster={"min_on_s": 0}, **at_an_equinox))
    assert min(end_s - start_s for start_s, end_s in burns(flight)) > 2


def test_a_clearance_out_of_reach_is_refused():
    with pytest.raises(InfeasibleError, match="Lower clearance_km"):
        mission(**clear_by(300)).plan()


def test_passes_through_the_ring_are_found_between_the_rows():
    """An equatorial ellipse crosses the belt's radius twice, each time in under three minutes."""
    perigee_km, apogee_km = 20_000, 70_000
    speed_km_s = math.sqrt(398600.4418 * (2 / perigee_km - 2 / (perigee_km + apogee_km)))
    world, times_s = mission().world(), np.arange(0, 90_000, 600.0)
    x, y, _ = world.earth_fixed(np.zeros(3), np.eye(3)).T
    start = np.array([*perigee_km * x, *speed_km_s * y])
    passes = ring_passes(world, np.column_stack([times_s, kepler_states(start, times_s)]))
    assert len(passes) == 2
    for each in passes:
        entry, nearest = kepler_states(start, np.array([each.start_s, each.nearest_s]))[:, :3]
        assert 50 < abs(np.linalg.norm(entry) - GEO_KM) <= 75
        assert each.distance_km < 15
        turned_deg = math.degrees(math.atan2(nearest @ y, nearest @ x) - 7.292115e-5 * each.nearest_s)
        assert math.remainder(each.longitude_deg - turned_deg, 360) == pytest.approx(0, abs=1e-3)


def test_a_raise_from_the_belt_lists_its_passes(restation, scenario):
    path = scenario(0.3, None, maneuver={"type": "transfer", "delta_deg": None, "radius_km": 42_400})
    planned, flown = (restation(name, path, "--json").json["ring_passes"] for name in ("plan", "simulate"))
    assert planned == flown != []
    assert planned[0]["nearest_utc"][:19] in restation("plan", path).out


def test_a_fleet_is_given_offsets_and_its_distances_are_reported(restation, fleet, tmp_path):
    run = restation("simulate", fleet(), "--jobs", 1, "--out", tmp_path / "run", "--json")
    assert (run.code, len(run.json["pairs"])) == (0, 6)
    assert all(5 <= pair["least_cross_track_km"] <= pair["least_distance_km"] for pair in run.json["pairs"])
    assert "Least across the track" in (tmp_path / "run/report.html").read_text()
    first, second = (
        simulate(each, each.plan()) for each in (mission_from(read_scenario(fleet(), name)) for name in "AB")
    )
    least_km = least_across_the_track_km(first.trajectory, second.trajectory)
    assert run.json["pairs"][0]["least_cross_track_km"] == pytest.approx(least_km, abs=0.02)

    last_day = first.trajectory[first.trajectory[:, 0] > 11 * 86400]
    other = second.trajectory[second.trajectory[:, 0] > 11 * 86400]
    own, its = (elements_of(rows[:, 1:4], rows[:, 4:7], np.eye(3)) for rows in (last_day, other))
    wanted = np.subtract(*(run.json["satellites"][number]["eccentricity_offset"] for number in (0, 1)))
    assert [own.e_x.mean() - its.e_x.mean(), own.e_y.mean() - its.e_y.mean()] == pytest.approx(wanted, abs=3e-5)


def test_a_fleet_with_no_offsets_is_warned(restation, fleet):
    run = restation("simulate", fleet(("[collocation]\nseparation_km = 5", ""), days=1), "--jobs", 1)
    assert "let [collocation] choose" in run.out


def test_a_collocated_fleet_whose_thruster_is_no_table_is_refused():
    tables, path = read_source("collocation")
    with pytest.raises(InputError, match="thruster"):
        list(satellites_in(Source(tables | {"thruster": 5}, path)))


def test_a_fleet_that_comes_too_near_fails(restation, fleet):
    on_one_circle = ("longitude_deg = 19.2\n", "radius_km = 42164.2\ninclination_deg = 0\n")
    wide = ("_box_deg = 0.05", "_box_deg = 0.5"), ("[maneuver]", "[maneuver]\ntarget_longitude_deg = -100.3")
    run = restation("simulate", fleet(on_one_circle, *wide, days=1), "--jobs", 1, "--json")
    assert (run.code, run.json["status"]) == (1, "too-near")


def test_a_separation_that_does_not_fit_names_the_box_that_it_needs(restation, fleet):
    run = restation("plan", fleet(("separation_km = 5", "separation_km = 25"), days=30), "--jobs", 1)
    assert run.code == 1
    assert "the offsets that keep it from its neighbours. It would hold with longitude_box_deg" in run.out


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (("latitude_box_deg = 0.05", ""), "for [collocation], maneuver.latitude_box_deg is missing"),
        (('name = "B"', 'name = "B"\norbit.longitude_deg = 20'), "is for one box"),
        (('name = "B"', 'name = "B"\nmaneuver.eccentricity_offset = [0, 1e-4]'), "chooses eccentricity_offset"),
        (("separation_km = 5", "separation_km = -1"), "collocation.separation_km"),
    ],
)
def test_a_bad_collocation_says_why(restation, fleet, change, words):
    run = restation("plan", fleet(change))
    assert (run.code, words in run.err) == (2, True)


@pytest.mark.parametrize("count", [2, 3, 5, 8])
def test_the_offsets_keep_the_order_of_the_present_vectors(count):
    present = [
        cmath.rect(2e-4, 1 + math.tau * place / count) for place in np.random.default_rng(count).permutation(count)
    ]
    corners = corners_for(present, 5, are_steered=True)
    assert min(GEO_KM * abs(a - b) for a, b in itertools.combinations(corners, 2)) == pytest.approx(7.5, rel=1e-4)
    assert [corner / abs(corner) for corner in corners] == pytest.approx([vector / 2e-4 for vector in present])
