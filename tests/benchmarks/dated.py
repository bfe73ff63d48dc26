"""What the burn scheduler adds to a flight's time and memory."""

import contextlib
import time
import tracemalloc

import numpy as np

from guidance import InfeasibleError
from sim.flight.loop import Loop, simulate, started
from sim.flight.ports import IdealThruster, LocalComputer
from tests.campaigns.population import SEEDS
from tests.population.drawing import request
from tests.support import low_orbit
from tests.support.dated import ordinary_request
from tests.support.flights import mission
from tests.support.suite import goal


def _plan_and_fly(flown):
    """The seconds that it takes in all, and in the cycles alone: with no planning and no re-solves."""
    began_s, plan, solving_s = time.process_time(), flown.plan(), []
    guidance = started(plan, flown.settings)
    loop, resolve = Loop(flown, plan, LocalComputer(guidance), IdealThruster()), guidance.resolve

    def timed_resolve():
        since_s = time.process_time()
        resolve()
        solving_s.append(time.process_time() - since_s)

    guidance.resolve, flying_s = timed_resolve, time.process_time()
    loop.run()
    return time.process_time() - began_s, time.process_time() - flying_s - sum(solving_s)


def dated_against_coasting():
    _plan_and_fly(mission(**ordinary_request(0, most_days=7)))
    ratios = []
    for seed in range(24):
        seconds, cycles_s = _plan_and_fly(mission(**ordinary_request(seed)))
        ratios.append((seconds - 1.0) / cycles_s)
    print(f"  beyond the first second, 24 requests take at most {max(ratios):.1f} times as long as their cycles alone")
    return max(ratios) <= 5


def dated_scaling():
    figures = []
    for days in (10, 10, 100):  # the first warms up
        flown = mission(**ordinary_request(2) | {"delta_deg": days / 2, "maneuver": {"duration_days": days}})
        seconds, _ = _plan_and_fly(flown)
        tracemalloc.start()
        simulate(flown, flown.plan())
        figures.append((seconds, tracemalloc.get_traced_memory()[1]))
        tracemalloc.stop()
    (_, (short_s, short_bytes), (long_s, long_bytes)) = figures
    print(f"  in low orbit, ten times the days take {long_s / short_s:.1f} times as long")
    print(f"  and {long_bytes / short_bytes:.1f} times the memory")
    goal(long_s / short_s <= 12, "at most 12 times as long")
    return long_s / short_s <= 18 and long_bytes / short_bytes <= 12


def _planning_s(tables):
    """None if it is refused."""
    with contextlib.suppress(InfeasibleError, ValueError):
        flown, began_s = low_orbit.mission_of(tables), time.process_time()
        flown.plan()
        return time.process_time() - began_s


def small_transfers_against_dated_moves():
    """The first manoeuvres of the population, and the small satellites of the campaigns on power."""
    requests = [*map(request, range(0, SEEDS, 2)), *map(low_orbit.request, range(80))]
    transfers = [tables for tables in requests if tables["maneuver"].get("type") == "transfer"]
    is_dated = [{"delta_deg", "duration_days"} <= set(tables["maneuver"]) for tables in requests]
    moves = [tables for tables, is_wanted in zip(requests, is_dated, strict=True) if is_wanted][::2]
    _planning_s(moves[0])
    median_s = np.median(list(filter(None, map(_planning_s, moves))))
    transfers_s = np.array(list(filter(None, map(_planning_s, transfers))))
    ratios = transfers_s / median_s
    print(f"  the median of {len(moves)} dated station changes takes {median_s:.3f} s to plan")
    print(
        f"  {len(ratios)} transfers take {np.median(ratios):.1f} times that at the median, {ratios.max():.1f} at most"
    )
    print(f"  {np.count_nonzero(ratios > 10)} take over ten times")
    goal(ratios.max() <= 10, "at most ten times")
    return np.median(ratios) <= 3
