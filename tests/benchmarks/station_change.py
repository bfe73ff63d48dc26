import math
import statistics
import tempfile
import time

import numpy as np
from scipy.integrate import solve_ivp

from guidance import Vehicle, plan_station_change
from tests.benchmarks import peers
from tests.benchmarks.timing import command_program, peak_megabytes, seconds
from tests.support.host import Host
from tests.support.independent import MU_KM3_S2
from tests.support.reference import MOVES


def _plan_s(move):
    return seconds(lambda: plan_station_change(Vehicle(1000, move.thrust_n, 1000), move.delta_deg), 20)


def _against(peer, repeats):
    ratios, our_s = [], []
    for move in MOVES:
        shooting = peers.Shooting(move)
        duration_s = peer(shooting)
        if duration_s and math.isclose(duration_s, move.optimal_s, rel_tol=5e-5):
            our_s.append(_plan_s(move))
            ratios.append(seconds(lambda shooting=shooting: peer(shooting), repeats) / our_s[-1])
    median = statistics.median(ratios)
    print(f"  {median:.1f} times faster (median; {min(ratios):.1f} to {max(ratios):.1f})")
    print(f"  at {statistics.median(our_s) * 1e3:.2f} ms a plan,")
    print(f"  on the {len(ratios)} of {len(MOVES)} moves that the peer solves")
    return median


def plan_against_scipy():
    return _against(peers.with_scipy, 1) >= 100


def _coast(_, state):
    x, y, z, vx, vy, vz = state
    gravity = -MU_KM3_S2 / math.hypot(x, y, z) ** 3
    return vx, vy, vz, gravity * x, gravity * y, gravity * z


def step_and_resolve():
    host, step_s, resolve_s = Host(10, Vehicle(1000, 0.224, 1000), thrust_scale=0.97), [], []

    def timed(call, timings):
        def run(*arguments):
            start = time.perf_counter()
            result = call(*arguments)
            timings.append(time.perf_counter() - start)
            return result

        return run

    host.guidance.step, host.guidance.resolve = (
        timed(host.guidance.step, step_s),
        timed(host.guidance.resolve, resolve_s),
    )
    host.finish()
    peer_s = []
    for _ in range(500):
        timed(solve_ivp, peer_s)(_coast, (0, 60), host.state[:6])
    for name, timings in (("step", step_s), ("re-solve", resolve_s), ("solve_ivp over one cycle", peer_s)):
        print(f"  {name}: median {np.median(timings) * 1e6:.1f} us, worst {max(timings) * 1e6:.0f} us")
    ratio = np.median(peer_s) / np.median(step_s)
    print(f"  a step costs 1/{ratio:.0f} of that solve_ivp call")
    return ratio >= 20


def month_long_memory():
    with tempfile.TemporaryDirectory() as out:
        ours = peak_megabytes(command_program("simulate", "half-way-round", "--out", out))
    libraries = peak_megabytes("import numba, scipy.integrate, matplotlib.figure")
    print(f"  {ours:.0f} MB with the report: {ours / libraries:.1f} times what importing the libraries takes")
    return ours < 400
