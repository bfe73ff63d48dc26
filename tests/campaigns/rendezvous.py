"""Trajectories to asteroids, at full size."""

import time

from guidance import InfeasibleError
from guidance.planning.rendezvous.search import plan_rendezvous
from sim.kinds.rendezvous.flight import fly
from tests.support.asteroids import PAPER, TRUE_RENDEZVOUS, misses_km, near_earth_mission, venus_mission

MISS_KM = 100


def _solve(name, mission):
    """The mass ratio if there is a plan, and whether both other integrators find that it arrives."""
    start_s = time.process_time()
    try:
        plan = plan_rendezvous(mission.problem)
    except InfeasibleError as error:
        print(f"  {name}, after {time.process_time() - start_s:.1f} s: {error}", flush=True)
        return None, False
    spent_s, ratio = time.process_time() - start_s, plan.final_mass_kg / mission.problem.vehicle.mass_kg
    by_leg_km, open_loop_km = max(misses_km(mission, plan)), max(miss.position_km for miss in fly(mission, plan).misses)
    print(
        f"  {name}: mass ratio {ratio:.5f} in {spent_s:.1f} s; "
        f"misses by {by_leg_km:.2f} km leg by leg, and {open_loop_km:.1f} km open loop",
        flush=True,
    )
    return ratio, max(by_leg_km, open_loop_km) < MISS_KM


def _excesses(cases):
    """Of the mass ratio over the reference's; minus infinity unless the plan arrives."""
    solved = [(case, *_solve(f"{name} ({case.final_mass_ratio})", case.mission())) for name, case in cases.items()]
    excesses = [ratio - case.final_mass_ratio if arrives else -float("inf") for case, ratio, arrives in solved]
    print(f"  from {min(excesses):+.5f} to {max(excesses):+.5f} of the reference")
    return excesses


def asteroid_paper_rows():
    return max(map(abs, _excesses(PAPER))) <= 0.0005


def asteroid_true_rendezvous():
    return min(_excesses(TRUE_RENDEZVOUS)) >= -0.00002


def near_earth_orbits():
    solved = [_solve(f"orbit {seed}", near_earth_mission(seed)) for seed in range(20)]
    arrived, planned = sum(arrives for _, arrives in solved), sum(ratio is not None for ratio, _ in solved)
    print(f"  {planned} of {len(solved)} get a plan, and {arrived} arrive")
    _, arrives_by_venus = _solve("orbit 3, by Venus", venus_mission())
    return arrived == planned == 20 and arrives_by_venus


def asteroids_out_of_reach():
    """With a tenth of the thrust, each search must end in a refusal or in a plan that arrives."""
    solved = [_solve(f"orbit {seed}", near_earth_mission(seed, thruster={"thrust_n": 0.0252})) for seed in range(5)]
    return all(arrives or ratio is None for ratio, arrives in solved)


PARTS = (asteroid_paper_rows, asteroid_true_rendezvous, near_earth_orbits, asteroids_out_of_reach)
