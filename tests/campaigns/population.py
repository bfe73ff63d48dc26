"""The whole population: every kind of manoeuvre, limit, navigation, host and fault, crossed."""

from collections import Counter

import numpy as np

from guidance.core.maneuvers.station_change.resolve import MAX_EVALUATIONS
from tests.campaigns.two_body import in_parallel
from tests.population.changing import changed_member
from tests.population.judging import member
from tests.support.suite import goal

SEEDS = 2150  # of which over 2,000 have a plan
CHANGED_SEEDS = 300
# Failures that are known, and that docs/verification.md explains. Any other fails the gate.
KNOWN_FAILURES = {603: ("broken limit: dry_mass_kg",)}


def cause(found, trait):
    """The likeliest reason for which a member is late or wasteful."""
    tables, errors = found.tables, found.tables["errors"]
    if not getattr(found.untroubled, trait):
        return "faults: it is not so without them"
    if "along_track_sigma_m" in errors:
        return "ground solutions"
    if errors["correlation_s"] or "position_bias_m" in errors:
        return "lasting errors of navigation"
    if tables["guidance"]["step_s"] > 600 or errors["resolve_delay_s"]:
        return "a long cycle or slow re-solves"
    return "other"


def report(members):
    flights = {seed: found for seed, found in members.items() if found.outcome.status != "refused"}
    outcomes = [found.outcome for found in flights.values()]
    failed = {seed: found.outcome.failures for seed, found in flights.items() if found.outcome.failures}
    print(f"  {len(flights)} of {len(members)} have a plan: {dict(Counter(each.status for each in outcomes))}")
    print(f"  failures, each shrunk by `python -m tests.population SEED`: {failed}")
    for trait in ("is_late", "is_wasteful"):
        causes = Counter(cause(found, trait) for found in flights.values() if getattr(found.outcome, trait))
        print(f"  {causes.total()} are {trait.removeprefix('is_')}: {dict(causes.most_common())}")
    shares = [each.within_three_sigma for each in outcomes]
    evaluations = max(each.most_evaluations for each in outcomes)
    print(
        f"  within three sigma {np.nanmean(shares):.2%} of the time; the least in a flight is {np.nanmin(shares):.0%}"
    )
    print(f"  largest re-solve: {evaluations:,} evaluations")
    goal(not failed, "no failure at all")
    has_new_failure = any(KNOWN_FAILURES.get(seed) != failures for seed, failures in failed.items())
    return (
        len(flights) >= 2000 and not has_new_failure and np.nanmean(shares) >= 0.98 and evaluations <= MAX_EVALUATIONS
    )


def changes_in_flight():
    statuses, failures = zip(*in_parallel(changed_member, range(CHANGED_SEEDS)), strict=True)
    failed = {seed: found for seed, found in enumerate(failures) if found}
    print(f"  {dict(Counter(statuses))}; failures: {failed}")
    return not failed


def population():
    return report(dict(enumerate(in_parallel(member, range(SEEDS)))))
