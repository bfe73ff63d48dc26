import math
import statistics
import tempfile
import time

import numpy as np
from scipy.integrate import solve_ivp

from guidance import Navigation, Vehicle, plan_station_change
from sim.flight.loop import simulate
from tests.benchmarks import peers
from tests.benchmarks.timing import command_program, peak_megabytes, seconds
from tests.support.flights import NOISE, mission
from tests.support.host import Host
from tests.support.independent import EARTH_RATE_RAD_S, MU_KM3_S2
from tests.support.reference import DATED_MOVES, MOVES, Move
from tests.support.suite import goal


def _plan_s(move):
    return seconds(lambda: plan_station_change(Vehicle(1000, move.thrust_n, 1000), move.delta_deg), 20)


def _against(prepare, repeats, moves=MOVES):
    """`prepare` does the peer's set-up, which is not timed, and returns the call that is."""
    ratios, our_s = [], []
    for move in moves:
        solve = prepare(peers.Shooting(move))
        duration_s = solve()
        if duration_s and math.isclose(duration_s, move.optimal_s, rel_tol=5e-5):
            our_s.append(_plan_s(move))
            ratios.append(seconds(solve, repeats) / our_s[-1])
    median = statistics.median(ratios)
    print(f"  {median:.1f} times faster (median; {min(ratios):.1f} to {max(ratios):.1f})")
    print(f"  at {statistics.median(our_s) * 1e3:.2f} ms a plan; the peer solves {len(ratios)} of {len(moves)} moves")
    return median


def plan_against_heyoka():
    ratio = _against(lambda shooting: lambda: peers.with_heyoka(shooting), 20)
    goal(ratio >= 4, "4 times faster")
    return ratio >= 2.6


def plan_against_scipy():
    return _against(lambda shooting: lambda: peers.with_scipy(shooting), 1) >= 500


def plan_against_casadi():
    """With 150 nodes a revolution, at which most of its times are within 5e-5. Moves of over 5 days take it minutes."""
    short_moves = [move for move in MOVES if move.optimal_s < 5 * 86400]
    ratio = _against(lambda shooting: peers.transcription(shooting, 150), 1, short_moves)
    goal(ratio >= 500, "500 times faster")
    return ratio >= 220


def dated_plan_against_casadi():
    ratios = []
    for delta_deg, days, _ in DATED_MOVES:

        def plan(delta_deg=delta_deg, days=days):
            return plan_station_change(Vehicle(1000, 0.224, 1000), delta_deg, duration_days=days)

        shooting = peers.Shooting(Move(0.224, delta_deg, 0, 0, 0))
        solve = peers.transcription(shooting, 60, days * 86400 * EARTH_RATE_RAD_S)
        peer_kg, our_kg, our_s = 1000 * (solve() or math.nan), plan().propellant_kg, seconds(plan, 5)
        ratios.append(seconds(solve) / our_s)
        print(
            f"  {delta_deg} deg in {days} d: {ratios[-1]:.0f} times faster, at {1e3 * our_s:.0f} ms; "
            f"{our_kg:.4f} kg against {peer_kg:.4f}"
        )
    return min(ratios) >= 50


def warm_resolve():
    """The re-solves early in each reference move, on noisy navigation, against planning that move."""
    ratios = []
    for move in MOVES:
        host, noise = (
            Host(move.delta_deg, Vehicle(1000, move.thrust_n, 1000), thrust_scale=0.98),
            np.random.default_rng(0),
        )
        timings = []
        host.guidance.resolve = _timed(host.guidance.resolve, timings)
        while host.time_s < 0.1 * move.optimal_s or len(timings) < 10:
            host.cycle(
                lambda s, noise=noise: Navigation(
                    s.time_s, noise.normal(s.position_km, 0.01), noise.normal(s.velocity_km_s, 1e-6)
                )
            )
        ratios.append(_plan_s(move) / statistics.median(timings))
    print(f"  {statistics.median(ratios):.1f} times faster than a cold plan (median)")
    goal(statistics.median(ratios) >= 3, "3 times faster")
    return statistics.median(ratios) >= 1.7


def closed_loop_against_solve_ivp():
    flown = mission(errors=NOISE | {"thrust_scale": 0.98})
    plan = flown.plan()
    flight = simulate(flown, plan)

    def cycle_by_cycle():
        state = flight.trajectory[0, 1:]
        for _, duration_s, *thrust in flight.thrust.tolist():
            state = solve_ivp(_thrusting, (0, duration_s), state, args=thrust, rtol=1e-9, atol=1e-9).y[:, -1]

    our_s = seconds(lambda: simulate(flown, plan), 5)
    ratio = seconds(cycle_by_cycle, 2) / our_s
    print(f"  {ratio:.1f} times faster, at {our_s / len(flight.thrust) * 1e6:.1f} us a cycle")
    return ratio >= 11


def _thrusting(_, state, thrust_n, radial, transverse, _normal):
    x, y, z, vx, vy, vz, mass_kg = state.tolist()
    r, outwards = math.hypot(x, y, z), x * vx + y * vy + z * vz
    tx, ty, tz = r * r * vx - outwards * x, r * r * vy - outwards * y, r * r * vz - outwards * z
    up = 1e-3 * thrust_n / mass_kg * radial / r - MU_KM3_S2 / r**3
    ahead = 1e-3 * thrust_n / mass_kg * transverse / math.hypot(tx, ty, tz)
    return vx, vy, vz, up * x + ahead * tx, up * y + ahead * ty, up * z + ahead * tz, -thrust_n / 9806.65


def _timed(call, timings):
    def run(*arguments):
        start = time.perf_counter()
        result = call(*arguments)
        timings.append(time.perf_counter() - start)
        return result

    return run


def _coast(_, state):
    x, y, z, vx, vy, vz = state
    gravity = -MU_KM3_S2 / math.hypot(x, y, z) ** 3
    return vx, vy, vz, gravity * x, gravity * y, gravity * z


def step_and_resolve():
    host, step_s, resolve_s = Host(10, Vehicle(1000, 0.224, 1000), thrust_scale=0.97), [], []

    host.guidance.step, host.guidance.resolve = (
        _timed(host.guidance.step, step_s),
        _timed(host.guidance.resolve, resolve_s),
    )
    host.finish()
    peer_s = []
    for _ in range(500):
        _timed(solve_ivp, peer_s)(_coast, (0, 60), host.state[:6])
    for name, timings in (("step", step_s), ("re-solve", resolve_s), ("solve_ivp over one cycle", peer_s)):
        print(f"  {name}: median {np.median(timings) * 1e6:.1f} us, worst {max(timings) * 1e6:.0f} us")
    ratio = np.median(peer_s) / np.median(step_s)
    print(f"  a step costs 1/{ratio:.0f} of that solve_ivp call")
    return ratio >= 25


def month_long_memory():
    with tempfile.TemporaryDirectory() as out:
        ours = peak_megabytes(command_program("simulate", "half-way-round", "--out", out))
    libraries = peak_megabytes("import scipy.integrate, matplotlib.figure")
    print(f"  {ours:.0f} MB with the report: {ours / libraries:.1f} times what importing the libraries takes")
    return ours < 300
