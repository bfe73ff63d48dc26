"""King, Walker and Kluever's cases: 500 kg at 800 km, efficiency 0.5. Figures recomputed outside this project."""

import pytest

from guidance import InfeasibleError, Vehicle, estimates

LOW_KM, MEDIUM_KM = 7178.137, 26378.137


def craft(power_w, isp_s):
    return Vehicle(500, estimates.thrust_from_power(power_w, 0.5, isp_s), isp_s)


@pytest.mark.parametrize(
    ("estimate", "delta_v_m_s", "propellant_kg", "days"),
    [
        (estimates.edelbaum(craft(1500, 1000), LOW_KM, MEDIUM_KM), 3564.542, 152.3744, 113.0703),
        (estimates.edelbaum(craft(100, 3000), MEDIUM_KM, LOW_KM), 3564.542, 57.05422, 5715.548),
        (estimates.edelbaum(craft(1500, 1000), LOW_KM, LOW_KM, 90), 14064.87, 380.8492, 282.6112),
        (estimates.fixed_radius_plane_change(craft(1500, 1000), LOW_KM, 90), 18386.66, 423.3162, 314.1241),
        (estimates.fixed_radius_plane_change(craft(1000, 1500), LOW_KM, -10), 2042.962, 64.83497, 162.3751),
        (estimates.chemical_transfer(500, LOW_KM, LOW_KM, 90, isp_s=300), 10538.48, 486.0912, 0),
        (estimates.phasing(craft(1500, 1000), LOW_KM, -180), 96.35032, 4.888445, 87.05994 / 24),
        (estimates.phasing(craft(1500, 1000), LOW_KM, -180, 100 / 24), 56.19848, 2.857131, 100 / 24),
        (estimates.phasing(craft(100, 3000), LOW_KM, -180, 30), 7.325048, 0.1244757, 30),
    ],
)
def test_the_papers_cases(estimate, delta_v_m_s, propellant_kg, days):
    found = (estimate.delta_v_m_s, estimate.propellant_kg, estimate.duration_s / 86400)
    assert found == pytest.approx((delta_v_m_s, propellant_kg, days), rel=1e-6)


def test_the_loiter_orbit():
    found = estimates.phasing(craft(1500, 1000), LOW_KM, -180, 100 / 24)
    assert (found.first_leg_s / 3600, found.loiter_s / 3600, found.altitude_offset_km) == pytest.approx(
        (25.47824, 49.11642, 54.44214)
    )
    with pytest.raises(InfeasibleError, match=r"it takes 6\.28"):
        estimates.phasing(craft(1500, 3000), LOW_KM, -180, 100 / 24)


def test_textbook_transfers_to_the_geostationary_orbit():
    assert estimates.edelbaum(craft(1500, 1000), 7000, 42166, 28.5).delta_v_m_s == pytest.approx(5784, abs=1)
    hohmann = estimates.chemical_transfer(500, 6678, 42164)
    assert (hohmann.delta_v_m_s, hohmann.duration_s / 3600) == pytest.approx((3893, 5.275), rel=5e-4)


def test_nothing_to_do_costs_nothing():
    assert estimates.edelbaum(craft(100, 1000), LOW_KM, LOW_KM).duration_s == 0
    assert estimates.phasing(craft(100, 1000), LOW_KM, 0).propellant_kg == 0
