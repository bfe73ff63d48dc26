from tests.benchmarks import bench_link, station_change
from tests.support.suite import run

if __name__ == "__main__":
    run(
        station_change.plan_against_scipy,
        station_change.step_and_resolve,
        station_change.month_long_memory,
        bench_link.lock_step,
    )
