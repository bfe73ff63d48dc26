"""`python -m tests.population SEED` prints that member's scenario, shrunk to the smallest that fails as it does."""

import sys

from tests.population.judging import flown, member
from tests.population.shrinking import shrunk
from tests.support.flights import as_toml

if __name__ == "__main__":
    tables, outcome, _ = member(int(sys.argv[1]))
    print(f"# {outcome}")
    if outcome.failures:
        tables = shrunk(tables, lambda simpler: outcome.failures[0] in flown(simpler)[1].failures)
    print(as_toml(tables))
