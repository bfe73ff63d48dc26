"""The station change in the two-body world, at full size."""

from concurrent.futures import ProcessPoolExecutor

from guidance import InfeasibleError, Vehicle, plan_station_change
from tests.support.flights import NOISE, fly, mission, random_move
from tests.support.independent import fly_costates
from tests.support.reference import MOVES


def in_parallel(function, seeds):
    with ProcessPoolExecutor() as pool:
        return list(pool.map(function, seeds, chunksize=max(len(seeds) // 200, 1)))


def reference_moves():
    plans = [plan_station_change(Vehicle(1000, move.thrust_n, 1000), move.delta_deg) for move in MOVES]
    ends = [fly_costates(plan) for plan in plans]
    time = max(abs(plan.duration_s / move.optimal_s - 1) for plan, move in zip(plans, MOVES, strict=True))
    longitude_deg = max(abs(end.longitude_deg - move.delta_deg) for end, move in zip(ends, MOVES, strict=True))
    eccentricity = max(end.eccentricity for end in ends)
    print(f"  worst of {len(MOVES)}: time {time:.1e}, e {eccentricity:.1e}, longitude {longitude_deg:.1e} deg")
    return time <= 1.5e-6 and eccentricity <= 5e-10 and longitude_deg <= 4e-6


def _converges(seed):
    acceleration_m_s2, isp_s, delta_deg = random_move(seed)
    try:
        return plan_station_change(Vehicle(1000, 1000 * acceleration_m_s2, isp_s), delta_deg).final_eccentricity <= 1e-9
    except InfeasibleError:
        return False


def random_moves():
    converged = in_parallel(_converges, range(10_000))
    print(f"  {sum(converged)} of {len(converged)} converge")
    return all(converged)


def closed_loop():
    all_met = True
    for label, scales, errors, most_late, most_e in (
        ("no errors", (1,), {}, 5e-6, 1e-7),
        ("thrust 4 % off, 0.5 deg, noise", (0.96, 1.04), NOISE | {"pointing_bias_deg": 0.5}, 7e-5, 1.6e-6),
    ):
        flights = [
            (m, s, fly(m.thrust_n, m.delta_deg, errors=errors | {"thrust_scale": s}).summary)
            for m in MOVES
            for s in scales
        ]
        late = max(
            abs(f["duration_s"] / mission(s * m.thrust_n, m.delta_deg).plan().duration_s - 1) for m, s, f in flights
        )
        longitude_deg, e, axis_km = (
            max(abs(f[key]) for _, _, f in flights)
            for key in ("longitude_error_deg", "final_eccentricity", "semi_major_axis_error_km")
        )
        print(f"  {label}: worst time {late:.4%}, {longitude_deg:.1e} deg, e {e:.1e}, {axis_km:.3f} km")
        all_met &= late <= most_late and e <= most_e and all(f["status"] == "arrived" for _, _, f in flights)
    return all_met
