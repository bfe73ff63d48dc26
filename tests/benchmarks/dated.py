"""What the burn scheduler adds to a flight's time and memory."""

import time
import tracemalloc

from guidance.constants import DAY_S
from sim.flight.loop import Loop, simulate, started
from sim.flight.ports import IdealThruster, LocalComputer
from tests.support.dated import ordinary_request
from tests.support.flights import mission


def _plan_and_fly(flown):
    """The seconds that it takes, and the cycles."""
    began_s = time.process_time()
    flight = simulate(flown, flown.plan())
    return time.process_time() - began_s, len(flight.thrust)


def _coasting_s(request):
    """Of one cycle, in the two days before a window lets the move begin."""
    flown = mission(
        **request
        | {"maneuver": {"duration_days": 9}, "delta_deg": 0.1, "no_thrust": [{"at_s": 0, "duration_s": 3 * DAY_S}]}
    )
    plan = flown.plan()
    guidance = started(plan, flown.settings)
    guidance.resolve = lambda: None
    loop = Loop(flown, plan, LocalComputer(guidance), IdealThruster(flown.vehicle.thrust_n))
    loop._time_limit_s = lambda: 2 * DAY_S
    began_s = time.process_time()
    loop.run()
    return (time.process_time() - began_s) / (2 * DAY_S / flown.settings.step_s)


def dated_against_coasting():
    _plan_and_fly(mission(**ordinary_request(0, most_days=7)))
    ratios = []
    for seed in range(24):
        seconds, cycles = _plan_and_fly(mission(**(request := ordinary_request(seed))))
        ratios.append((seconds - 1.0) / (cycles * _coasting_s(request)))
    print(f"  beyond the first second, 24 requests take at most {max(ratios):.1f} times as long as coasting")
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
    return max(long_s / short_s, long_bytes / short_bytes) <= 12
