"""Small satellites whose thrust is rationed by a duty limit or a battery, against a linear programme's least."""

from typing import NamedTuple

import numpy as np

from guidance import InfeasibleError
from tests.campaigns.two_body import in_parallel
from tests.support.low_orbit import DAY_S, NOISE, flown, least, request
from tests.support.navigation import merged
from tests.support.suite import goal

SEEDS = range(80)


class Outcome(NamedTuple):
    has_arrived: bool
    over_least: float
    late: float
    over_plan: float
    ignitions_a_revolution: float


def _outcome(seed):
    """None if the request is refused, which it may be only if the programme finds it nearly impossible too."""
    tables = request(seed)
    days = tables["maneuver"].get("duration_days")
    try:
        summary = flown(merged(tables, NOISE)).summary
    except InfeasibleError:
        sooner = merged(tables, {"maneuver": {"duration_days": 0.95 * days}})
        return None if least(sooner, 0.0) == np.inf else Outcome(False, 1.0, 0.0, 0.0, 0.0)
    return Outcome(
        summary["status"] == "arrived",
        summary["delta_v_m_s" if days else "duration_s"] / least(tables, summary["duration_s"]),
        summary["duration_s"] / (days * DAY_S) - 1 if days else 0.0,
        summary["propellant_kg"] / summary["planned_propellant_kg"] - 1,
        summary["ignitions"] * 5750 / summary["duration_s"],
    )


def rationed_requests():
    found = dict(zip(SEEDS, in_parallel(_outcome, SEEDS), strict=True))
    outcomes = {seed: outcome for seed, outcome in found.items() if outcome}
    has_arrived, over_least, late, over_plan, ignitions = np.transpose(list(outcomes.values()))
    dear = [seed for seed, outcome in outcomes.items() if outcome.over_least > 1.08]
    print(
        f"  {has_arrived.sum():.0f} of {len(outcomes)} arrive within every limit; {len(found) - len(outcomes)} refused"
    )
    print(f"  over the least: median {np.median(over_least):.3f}, worst {over_least.max():.3f}; over 1.08: {dear}")
    print(f"  at worst {late.max():.2%} late, and {ignitions.max():.1f} ignitions a revolution")
    print(f"  propellant off the plan's: median {np.median(abs(over_plan)):.1%}, worst {abs(over_plan).max():.1%}")
    goal(not dear, "every one is within 8 % of its least")
    return has_arrived.all() and late.max() <= 0.01 and np.median(over_least) <= 1.04


def _arrives_with_errors(seed):
    tables = request(seed)
    real = {
        "thruster": {"min_on_s": 300, "min_off_s": 120, "start_delay_s": 90},
        "spacecraft": {"max_slew_deg_s": 0.5, "area_m2": tables["spacecraft"]["mass_kg"] / 100},
        "errors": {"thrust_scale": (0.97, 1.03)[seed % 2], "pointing_bias_deg": 0.5, "density_scale": 1.3},
    }
    try:
        return flown(merged(tables, NOISE, real)).has_arrived
    except InfeasibleError:
        return None


def rationed_with_errors():
    found = in_parallel(_arrives_with_errors, SEEDS)
    failed = [seed for seed, has_arrived in zip(SEEDS, found, strict=True) if has_arrived is False]
    print(f"  {found.count(True)} arrive within every limit, {found.count(None)} are refused; not seeds {failed}")
    return not failed
