"""A cold rendezvous against pykep's indirect solver. Times are the process's CPU time, with the wall time beside it."""

import math
import multiprocessing
import statistics
import sys
import time
import types

import numpy as np
from scipy.optimize import root

from guidance.planning.rendezvous.bodies import whereabouts
from guidance.planning.rendezvous.search import plan_rendezvous
from sim.kinds.rendezvous.journey import predict
from tests.support.asteroids import PAPER, TRUE_RENDEZVOUS
from tests.support.suite import run

BUDGET_S = 10.0
SMOOTHINGS = {"at once": (1e-5,), "by continuation": (1e-1, 1e-2, 1e-3, 1e-4, 1e-5)}
PEER_TOLERANCE = 1e-8


def _clocks():
    return np.array([time.process_time(), time.perf_counter()])


def _cold_solve_s(problem):
    """Nothing is kept from one solve to the next but the machine code."""
    whereabouts.cache_clear()
    start = _clocks()
    plan_rendezvous(problem)
    return _clocks() - start


def _pykep():
    # The wheel of 3.0.1 lacks data files that its gallery of problems reads on import. The solvers do not use it.
    sys.modules.setdefault("pykep.trajopt.gym", types.ModuleType("gym"))
    import pykep

    return pykep


def _nearest_problem(plan):
    """pykep has fixed ends and constant thrust: it is given our best departure, and our burns' mean thrust."""
    ((trajectory, thrust),) = predict(plan)
    _, duration_s, thrust_n = thrust[thrust[:, 2] > 0].T[:3]
    start, end = (1e3 * row[1:7].reshape(2, 3) for row in trajectory[[0, -1]])
    return {
        "posvel0": start.tolist(),
        "posvelf": end.tolist(),
        "tof": trajectory[-1, 0] / 86400,
        "T_max": np.average(thrust_n, weights=duration_s),
        "Isp": plan.problem.vehicle.isp_s,
        "m0": trajectory[0, -1],
        "MASS": trajectory[0, -1],
        "lambda0": None,
        "with_gradient": True,
        "taylor_tolerance": 1e-10,
        "taylor_tolerance_var": 1e-6,
    }, int(np.ptp(np.unwrap(np.arctan2(trajectory[:, 2], trajectory[:, 1]))) // math.tau)


def _one_restart(peer, smoothings, draw):
    """The final mass over the first, or None. MINPACK takes pykep's own variational Jacobian."""
    costates = draw.uniform(*peer.get_bounds())
    costates /= np.linalg.norm(costates)
    for peer.eps in smoothings:
        found = root(
            lambda x: peer.fitness(x)[1:],
            costates,
            jac=lambda x: np.reshape(peer.gradient(x), (8, 8)),
            options={"factor": 1.0, "maxfev": 200, "xtol": 1e-11},
        )
        costates = found.x
        if not (np.abs(found.fun).max() < PEER_TOLERANCE and costates[-1] > 0):
            return None
    peer.fitness(costates)
    return peer.ta.state[6]


def _peer_solve_s(peer, smoothings):
    """The mean time to a solution over all the restarts that fit the budget; with none, the budget is a lower bound."""
    draw, start, masses = np.random.default_rng(0), _clocks(), []
    while _clocks()[0] - start[0] < BUDGET_S:
        masses.append(_one_restart(peer, smoothings, draw))
    solved = [mass for mass in masses if mass]
    return (_clocks() - start) / max(len(solved), 1), solved, len(masses)


def _peer_solves(arguments, revolutions):
    trajopt = _pykep().trajopt
    peers = {
        "Cartesian": trajopt.pontryagin_cartesian_mass(**arguments),
        "equinoctial": trajopt.pontryagin_equinoctial_mass(**arguments, n_rev=revolutions),
    }
    return {
        f"{elements}, {way}": _peer_solve_s(peers[elements], SMOOTHINGS[way])
        for elements in peers
        for way in SMOOTHINGS
    }


def rendezvous_against_pykep():
    ratios = []
    for name in ("pps-rendezvous", "phall-rendezvous"):
        problem = TRUE_RENDEZVOUS[name].mission().problem
        arguments, revolutions = _nearest_problem(plan_rendezvous(problem))
        ours_s = np.median([_cold_solve_s(problem) for _ in range(9)], axis=0)
        print(f"  {name}: {ours_s[0]:.3f} s (wall {ours_s[1]:.3f} s)")
        # In a child that ends without tidying up, because pykep can abort as the interpreter exits.
        with multiprocessing.get_context("fork").Pool(1) as child:
            solves = child.apply(_peer_solves, (arguments, revolutions))
        peer_s = []
        for way, ((cpu_s, wall_s), solved, tries) in solves.items():
            ratio = arguments["m0"] * statistics.median(solved or [math.nan]) / problem.vehicle.mass_kg
            outcome = f"{len(solved)} of {tries} restarts converge" + f", to a mass ratio of {ratio:.4f}" * bool(solved)
            print(f"    pykep, {way}: {'over ' * (not solved)}{cpu_s:.3f} s (wall {wall_s:.3f} s); {outcome}")
            peer_s.append(cpu_s)
        ratios.append(min(peer_s) / ours_s[0])
        print(f"    {ratios[-1]:.1f} times faster than the best of these", flush=True)
    for name, case in (PAPER | TRUE_RENDEZVOUS).items():
        if (problem := case.mission().problem).flybys:
            print("  {}, which pykep cannot pose: {:.1f} s (wall {:.1f} s)".format(name, *_cold_solve_s(problem)))
    return min(ratios) > 1


if __name__ == "__main__":
    run(rendezvous_against_pykep)
