"""Burns in orbit files and in our own table, and propagation through them."""

import math

import numpy as np
import pytest

from sim import InputError
from sim.orbits.burn_table import read_burn_table
from tests.support.independent import fly_thrust_table
from tests.support.orbit_files import SAVED_AS, circle, ocm, opm, stamp, trajectory

ROW, MASS = circle([0]), "PHYS_START\nWET_MASS = 1000 [kg]\nPHYS_STOP\n"
START_S, DURATION_S, END_S = 1000, 3000, 20_000
FORCE_N = np.array([0.1, 0.3, -0.2])
DELTA_V_KM_S = 1e-6 * FORCE_N * DURATION_S
TABLE = (
    "object,burn,start_utc,end_utc,duration_s,thrust_n,end_mass_kg,radial,transverse,normal,thruster,propellant_kg\n"
    "SAT,1,2026-05-30T13:00:00Z,2026-05-30T13:30:00Z,1800.0,0.08,1999.99,0.0,0.6,0.8,NE,0.02\n"
)


def maneuver(name, vector, frame="RSW_ROTATING", basis="PLANNED", label="M1", extra=""):
    return (
        f"MAN_START\nMAN_ID = {label}\nMAN_BASIS = {basis}\nMAN_DEVICE_ID = ALL\nMAN_REF_FRAME = {frame}\n{extra}"
        f"MAN_COMPOSITION = TIME_RELATIVE, MAN_DURA, {name}_X, {name}_Y, {name}_Z\n"
        f"{START_S} {DURATION_S} {' '.join(map(str, vector))}\nMAN_STOP\n"
    )


def with_maneuvers(*blocks):
    return ocm(trajectory(ROW), MASS, *blocks)


def opm_with(vector, frame):
    parts = "".join(f"MAN_DV_{axis} = {part}\n" for axis, part in enumerate(vector, 1))
    keys = f"MAN_EPOCH_IGNITION = {stamp(START_S)}\nMAN_DURATION = {DURATION_S}\nMAN_DELTA_MASS = -1\n"
    return opm(ROW[0, 1:]) + f"{keys}MAN_REF_FRAME = {frame}\n{parts}"


RADIAL, AHEAD, NORMAL = DELTA_V_KM_S
THRUST = maneuver("THR", FORCE_N)
SAME_BURN = {
    "opm": opm_with(DELTA_V_KM_S, "RTN"),
    "opm in TNW": opm_with([AHEAD, -RADIAL, NORMAL], "TNW"),
    "thrust": with_maneuvers(THRUST),
    "acceleration": with_maneuvers(maneuver("ACC", 1e-6 * FORCE_N)),
    "delta-v in VNC": with_maneuvers(maneuver("DV", [AHEAD, NORMAL, RADIAL], "VNC_ROTATING")),
    "two thrusters at once": with_maneuvers(maneuver("THR", 0.25 * FORCE_N), maneuver("THR", 0.75 * FORCE_N)),
    "depicted twice": with_maneuvers(THRUST, maneuver("DV", [1e-3, 0, 0], "GCRF")),
    "planned and then made": with_maneuvers(maneuver("THR", 2 * FORCE_N), maneuver("THR", FORCE_N, basis="TELEMETRY")),
    "beside a candidate": with_maneuvers(maneuver("THR", FORCE_N, basis="CANDIDATE", label="M0"), THRUST),
}


@pytest.mark.parametrize("form", SAME_BURN)
def test_a_burn_moves_the_satellite_as_another_integrator_finds(shown, form):
    size_n, coast = np.linalg.norm(FORCE_N), [0, 0, 1, 0]
    rows = [[0, START_S, *coast], [0, DURATION_S, size_n, *FORCE_N / size_n], [0, END_S - START_S - DURATION_S, *coast]]
    moved_km = fly_thrust_table([*ROW[0, 1:], 1000], rows, 1e9)[:3] - circle([END_S])[0, 1:4]
    found, unmoved = shown(SAME_BURN[form], END_S), shown(with_maneuvers(), END_S)
    assert np.linalg.norm(moved_km) > 15
    assert np.subtract(found["r_km"], unmoved["r_km"]) == pytest.approx(moved_km, abs=0.02)
    assert found["cautions"] == []


def test_an_inertial_impulse_is_added_as_it_stands(shown):
    impulse = opm_with([1e-3, 2e-3, 3e-3], "EME2000").replace(f"DURATION = {DURATION_S}", "DURATION = 0")
    change = np.subtract(*(shown(text, START_S + 1)["v_km_s"] for text in (impulse, opm(ROW[0, 1:]))))
    assert change == pytest.approx([1e-3, 2e-3, 3e-3], abs=1e-8)


def test_a_burn_is_undone_on_the_way_back_and_cut_where_the_epoch_falls(shown):
    after = shown(SAME_BURN["opm"], END_S)
    later = (
        opm(np.array([*after["r_km"], *after["v_km_s"]]), stamp(END_S)) + "MAN_" + SAME_BURN["opm"].split("MAN_", 1)[1]
    )
    assert math.dist(shown(later, 0)["r_km"], ROW[0, 1:4]) < 1e-3
    halfway = (shown(text, START_S + DURATION_S / 2)["v_km_s"] for text in (SAME_BURN["opm"], opm(ROW[0, 1:])))
    assert math.dist(*halfway) == pytest.approx(0.5 * np.linalg.norm(DELTA_V_KM_S), rel=0.01)


@pytest.mark.parametrize(
    "text",
    [
        opm_with(DELTA_V_KM_S, "SC_BODY_1"),
        ocm(trajectory(ROW), THRUST),
        with_maneuvers(maneuver("THR", FORCE_N, extra="DC_TYPE = TIME\n")),
    ],
    ids=["in the body's axes", "a thrust with no mass", "a duty cycle"],
)
def test_a_burn_that_cannot_be_applied_draws_a_caution(shown, text):
    (caution,) = shown(text, END_S)["cautions"]
    assert f"leaves out the file's burn at {stamp(START_S)}" in caution


def test_the_burn_table_reads_back_as_people_save_it(orbit_file):
    from_a_spreadsheet = "Week 22;;\n\n" + TABLE.upper().replace(",", ";").replace(".", ",") + ";;;\nTOTAL;;;;1800\n"
    for text in (TABLE, from_a_spreadsheet):
        for saved in SAVED_AS.values():
            (burn,) = read_burn_table(orbit_file(saved(text)))
            assert (burn.start.iso(), burn.duration_s, burn.thruster) == ("2026-05-30T13:00:00.000000Z", 1800, "NE")
            assert burn.delta_v_m_s == pytest.approx(0.08 * 1800 / 2000 * np.array([0, 0.6, 0.8]))
    assert read_burn_table(orbit_file(TABLE.splitlines()[0])) == []


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (TABLE.replace("1800.0", "900"), "line 2: end_utc .* change both"),
        (TABLE.replace("2026-05-30T13:00:00Z", "30/05/2026 13:00"), "line 2: start_utc .* not a date and time"),
        (TABLE + TABLE.splitlines()[1], "two rows overlap"),
        (TABLE[:-20], "line 2: has 8 cells"),
        (TABLE.replace("0.6,0.8", "6,8"), "a direction of length 1"),
        (TABLE.replace("thrust_n", "force"), "the column thrust_n is missing"),
        ("a,b\n1,2\n", "has no column start_utc"),
    ],
)
def test_a_bad_burn_table_is_refused(orbit_file, text, words):
    with pytest.raises(InputError, match=words):
        read_burn_table(orbit_file(text))
