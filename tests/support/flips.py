"""Flip one bit of guidance's memory between two calls of a recorded flight, and see what comes of it."""

import functools
import io
import itertools
import random

from guidance import Guidance, Mode, Reason, replay
from guidance.core.codes import Order
from guidance.core.records import bytes_of
from guidance.core.storage.envelope import VERSION
from guidance.core.storage.tables import COMMON_END, OWN_START, table_of
from guidance.formats.envelope import CYCLE, ORDER
from tests.support.c_hosts import FLIGHTS, recorded

NOTICED, HARMLESS = "noticed", "harmless"
FOLLOWING_CALLS = 30


def flip(guidance, bit):
    bytes_of(guidance._memory.record)[bit // 8] ^= 1 << bit % 8


def _replayed(snapshot, calls):
    return replay(io.BytesIO(b"".join([snapshot, *calls])))


@functools.cache
def _moments(name):
    """The flight's calls, and the snapshot after each cycle at which no copy is being worked on, by its place."""
    _, (start, *calls) = recorded(FLIGHTS[name])
    cycles, snapshots, has_copy = _replayed(start, calls), {}, False
    for place, call in enumerate(calls[:-FOLLOWING_CALLS]):
        if call.startswith(ORDER.tag) and call[8] in (Order.BEGIN_RESOLVE, Order.ADOPT):
            has_copy = call[8] == Order.BEGIN_RESOLVE
        elif call.startswith(CYCLE.tag):
            guidance = next(cycles).guidance
            if not has_copy and calls[place + 1].startswith(CYCLE.tag):
                snapshots[place] = guidance.snapshot()
    return calls, snapshots


def _random_bit(guidance, draw):
    """Most of the memory is scratch, so half of the flips are aimed at the rest."""
    table = table_of(guidance._kind, VERSION)
    stored = [*range(0, COMMON_END + 16, 8), *range(OWN_START, table.own_end, 8)]
    word = draw.choice(stored) if draw.random() < 0.5 else draw.randrange(0, table.memory_bytes, 8)
    return 8 * word + draw.randrange(64)


def _ending(cycles):
    """Of the recorded calls that follow, and then of one more re-solve, which works in scratch memory."""
    cycles = list(cycles)
    assert all(cycle.is_identical for cycle in cycles), "a wrong command"
    guidance = cycles[-1].guidance
    return guidance.resolve(), guidance.snapshot()


def outcome_of_a_flip(name, seed):
    """Raises AssertionError unless it is noticed at once, or changes nothing that follows."""
    draw, (calls, snapshots) = random.Random(seed), _moments(name)
    place = draw.choice(list(snapshots))
    following = calls[place + 1 : place + 1 + FOLLOWING_CALLS]
    cycles = _replayed(snapshots[place], following)
    guidance = next(cycles).guidance
    last_good = guidance.snapshot()
    flip(guidance, _random_bit(guidance, draw))
    unflipped = _ending(_replayed(snapshots[place], following))
    if guidance.telemetry().reason is not Reason.CORRUPT_STATE:
        assert guidance.snapshot() == last_good, "a flip was sealed in a snapshot"
        assert _ending(cycles) == unflipped
        return HARMLESS
    for cycle in itertools.islice(cycles, 3):
        assert (cycle.replayed.thrust, cycle.replayed.mode) == (False, Mode.ABORTED)
    assert not _gives_a_snapshot(guidance)
    assert _ending(_replayed(last_good, following[1:])) == unflipped
    return NOTICED


def _gives_a_snapshot(guidance: Guidance):
    try:
        return bool(guidance.snapshot())
    except RuntimeError:
        return False
