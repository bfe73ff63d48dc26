"""Flip one bit of guidance's memory between two calls of a recorded flight, and see what comes of it."""

import io
import itertools

import pytest

from guidance import Mode, Reason, replay
from guidance.core.codes import Order
from guidance.core.records import bytes_of
from guidance.core.storage.envelope import VERSION
from guidance.core.storage.tables import COMMON_END, OWN_START, table_of
from guidance.formats.envelope import CYCLE, ORDER

NOTICED, HARMLESS = "noticed", "harmless"
FOLLOWING_CALLS = 30
CHECKSUM_BYTES = 16  # they follow the common records


def flip(guidance, bit):
    bytes_of(guidance._memory.record)[bit // 8] ^= 1 << bit % 8


def outcomes_of_flips(snapshot, calls, count, draw):
    """Raises AssertionError unless each flip is noticed at once, or changes nothing that follows."""
    moments = _moments(calls)
    places = [draw.choice(moments) for _ in range(count if moments else 0)]
    cycle_places = (place for place, call in enumerate(calls) if call.startswith(CYCLE.tag))
    cycles = zip(cycle_places, _replayed(snapshot, calls), strict=True)
    snapshots = {place: cycle.guidance.snapshot() for place, cycle in cycles if place in places}
    return [_outcome(snapshots[place], calls[place + 1 : place + 1 + FOLLOWING_CALLS], draw) for place in places]


def ignores_scratch(snapshot, calls, number):
    """Whether the recorded commands are given again, if all scratch memory is set to that number after each cycle."""
    for cycle in _replayed(snapshot, calls):
        if not cycle.is_identical:
            return False
        words, table = bytes_of(cycle.guidance._memory.record).view(float), table_of(cycle.guidance._kind, VERSION)
        words[(COMMON_END + CHECKSUM_BYTES) // 8 : OWN_START // 8] = words[table.own_end // 8 :] = number
    return True


def _replayed(snapshot, calls):
    return replay(io.BytesIO(b"".join([snapshot, *calls])))


def _moments(calls):
    """The places of the cycles from which a replay can start: another follows, and no copy is being worked on."""
    places, has_copy = [], False
    for place, call in enumerate(calls[:-FOLLOWING_CALLS]):
        if call.startswith(ORDER.tag) and call[8] in (Order.BEGIN_RESOLVE, Order.ADOPT):
            has_copy = call[8] == Order.BEGIN_RESOLVE
        elif call.startswith(CYCLE.tag) and _begins_a_cycle(calls[place + 1]) and not has_copy:
            places.append(place)
    return places


def _begins_a_cycle(call):
    return call.startswith(CYCLE.tag) or call[8] == Order.CHARGE


def _random_bit(guidance, draw):
    """Most of the memory is scratch, so half of the flips are aimed at the rest."""
    table = table_of(guidance._kind, VERSION)
    stored = [*range(0, COMMON_END + CHECKSUM_BYTES, 8), *range(OWN_START, table.own_end, 8)]
    word = draw.choice(stored) if draw.random() < 0.5 else draw.randrange(0, table.memory_bytes, 8)
    return 8 * word + draw.randrange(64)


def _ending(cycles):
    """The state after the recorded calls that follow, and after one more re-solve, which works in scratch memory."""
    cycles = list(cycles)
    assert all(cycle.is_identical for cycle in cycles), "a wrong command"
    guidance = cycles[-1].guidance
    return guidance.resolve(), guidance.snapshot()


def _outcome(snapshot, following, draw):
    unflipped, cycles = _ending(_replayed(snapshot, following)), _replayed(snapshot, following)
    guidance = next(cycles).guidance
    last_good = guidance.snapshot()
    flip(guidance, _random_bit(guidance, draw))
    if guidance.telemetry().reason is not Reason.CORRUPT_STATE:
        assert guidance.snapshot() == last_good, "a flip was sealed in a snapshot"
        assert _ending(cycles) == unflipped
        return HARMLESS
    for cycle in itertools.islice(cycles, 3):
        assert (cycle.replayed.thrust, cycle.replayed.mode) == (False, Mode.ABORTED)
    with pytest.raises(RuntimeError, match="corrupt"):
        guidance.snapshot()
    first_cycle = next(place for place, call in enumerate(following) if call.startswith(CYCLE.tag))
    assert _ending(_replayed(last_good, following[first_cycle + 1 :])) == unflipped
    return NOTICED
