"""A sample of the population that `make verify` flies whole."""

import pytest

from tests.population.changing import changed_member
from tests.population.judging import flown, member
from tests.population.shrinking import shrunk
from tests.support.flights import NOISE, fault, tables

SAMPLE = [seed for seed in range(25) if seed != 3]  # that one's date cannot be met, so it has no flight


@pytest.mark.parametrize("seed", SAMPLE)
def test_a_member_of_the_population_has_no_failure(seed):
    outcome = member(seed).outcome
    assert outcome.status != "refused"
    assert not outcome.failures, f"{outcome}: `python -m tests.population {seed}` shrinks it"


@pytest.mark.parametrize("seed", [0, 1, 2, 4])
def test_a_member_that_is_changed_in_flight_has_no_failure(seed):
    assert changed_member(seed) == ("arrived", ())


def test_a_failure_is_found_and_shrunk_to_its_cause():
    """Guidance cannot know that the Isp is a third low, so it runs the tank dry."""
    errors = NOISE | {"isp_scale": 0.66666, "pointing_bias_deg": 0.1}
    given = tables(9, 0.01, spacecraft={"dry_mass_kg": 998}, errors=errors, faults=[fault("reboot", 100)])
    failure = "broken limit: dry_mass_kg"
    smallest = shrunk(given, lambda simpler: failure in flown(simpler)[1].failures)
    assert smallest == tables(9, 0.01, spacecraft={"dry_mass_kg": 998}, errors={"isp_scale": 0.667})
