"""The calls that guidance gets in a member's flight, to be made again in C or with a bit flipped."""

import io
import math
import random

from guidance import Guidance, Navigation, Settings, ThrusterReport, Vehicle, replay
from guidance.formats.envelope import CYCLE, SNAPSHOT
from tests.population.judging import flown, member
from tests.support.c_hosts import records_in

UNRULY_CYCLES = 300
MOST_EVALUATIONS = 1_000_000  # a flight ends after so long a re-solve, since more would follow and take minutes


def stretches_of(seed):
    """A snapshot and the calls that follow it, for the start of the flight and for each reboot and hand-over."""
    log = io.BytesIO()
    flown(member(seed).tables, write_log=log.write)
    return stretches_in(log.getvalue())


def stretches_in(log):
    stretches = []
    for record in records_in(log):
        if record.startswith(SNAPSHOT.tag):
            stretches.append((record, []))
        else:
            stretches[-1][1].append(record)
    return [(snapshot, calls) for snapshot, calls in stretches if any(call.startswith(CYCLE.tag) for call in calls)]


def unruly(snapshot, calls, seed):
    """The same flight with orders, bad input and at times a sudden change of orbit, which no scenario gives."""
    draw, guidance, log = random.Random(seed), Guidance.restore(snapshot), io.BytesIO()
    guidance.record(log.write)
    cycles = list(replay(io.BytesIO(b"".join([snapshot, *calls[:UNRULY_CYCLES]]))))
    kicked_at = draw.randrange(3 * UNRULY_CYCLES)
    for number, (time_s, navigation, report, *_) in enumerate(cycles):
        if navigation and number > kicked_at:
            navigation = navigation._replace(velocity_km_s=[1.001 * speed for speed in navigation.velocity_km_s])
        if draw.random() < 0.05:
            _give_an_order(guidance, draw)
        inputs = _spoilt(time_s, navigation, report, draw) if draw.random() < 0.05 else (time_s, navigation, report)
        if guidance.step(*inputs).resolve_due:
            guidance.resolve()
        if guidance.telemetry().most_evaluations > MOST_EVALUATIONS:
            break
    first, *records = records_in(log.getvalue())
    return first, records


def _give_an_order(guidance, draw):
    station = getattr(guidance._memory.record.solution, "station", None)
    target_deg = math.degrees(station.target_longitude) % 360 if station else 0.0
    orders = {
        guidance.pause: 3,
        guidance.resume: 10,
        guidance.start: 3,
        guidance.resolve: 3,
        guidance.abort: 0.3,
        lambda: guidance.retarget(draw.choice([math.nan, target_deg + draw.gauss(0, 0.3)])): 2,
        lambda: guidance.announce_impulse([0, draw.choice([0.01, 1e9]), 0]): 2,
        lambda: guidance.update_reference(guidance.estimate().navigation): 2,
        lambda: _reconfigure(guidance, draw): 2,
    }
    draw.choices(list(orders), orders.values())[0]()


def _reconfigure(guidance, draw):
    telemetry, thrust_n = guidance.telemetry(), guidance._memory.record.mission.thrust_n
    vehicle = Vehicle(telemetry.mass_kg, thrust_n * draw.uniform(0.8, 1.2), 1500)
    directions = draw.choice([None, [[0, 2, 0], [0, -1, 0]]])
    settings = Settings(min_off_s=60, max_duty=draw.uniform(0.5, 1), duty_window_s=20_000, directions=directions)
    windows_s = [(telemetry.time_s + 300, telemetry.time_s + draw.choice([0, 900]))]
    guidance.reconfigure(*(draw.choice([None, given]) for given in (vehicle, settings, windows_s)))


def _spoilt(time_s, navigation, report, draw):
    wild = draw.choice([math.nan, math.inf, 0.0, -1e9, 1e300])
    return draw.choice(
        [
            (wild, navigation, report),
            (time_s, Navigation(time_s, (wild, 7000, 0), (0, wild, 1)), report),
            (time_s, navigation, ThrusterReport(draw.randrange(5), wild)),
            (time_s, navigation, report, [[wild] * 6] * 6),
        ]
    )
