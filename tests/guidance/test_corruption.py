"""Memory that radiation has changed, and files whose checksum is good but whose numbers cannot be."""

import math
import random
import struct

import pytest

from guidance import (
    FormatError,
    Guidance,
    Mode,
    Reason,
    Settings,
    ThrusterReport,
    ThrusterState,
    Vehicle,
    plan_station_change,
)
from guidance.core.maneuvers.kinds import KINDS
from guidance.core.records import stored_fields
from guidance.core.storage.integrity import protect
from tests.guidance.test_stored import resealed
from tests.population.recording import stretches_of
from tests.support import flips
from tests.support.c_hosts import FLIGHTS, legs_of, recorded
from tests.support.flights import NOISE, tables
from tests.support.host import VEHICLE, Host

A_BIT_OF_THE_THRUST = 8 * 8 + 51


@pytest.fixture
def host():
    host = Host()
    assert host.cycles(5)[-1].thrust
    return host


@pytest.mark.parametrize("name", FLIGHTS)
def test_a_flipped_bit_is_noticed_or_harmless(name):
    second_half = legs_of(name)[1]
    outcomes = flips.outcomes_of_flips(second_half.start, second_half.calls, 20, random.Random(0))
    assert set(outcomes) == {flips.NOTICED, flips.HARMLESS}


@pytest.mark.parametrize("seed", range(3))
def test_so_is_one_in_a_member_of_the_population(seed):
    outcomes = flips.outcomes_of_flips(*stretches_of(seed)[-1], 12, random.Random(seed))
    assert set(outcomes) == {flips.NOTICED, flips.HARMLESS}


@pytest.mark.parametrize("number", [0.0, 0.9, math.nan])
def test_no_call_reads_what_an_earlier_one_left_in_scratch_memory(number):
    """A dated move in low orbit looks for the shadows on its stored burns before it has flown a trial."""
    low = {"longitude_deg": None, "altitude_km": 600, "inclination_deg": 50, "epoch": "2027-03-20"}
    given = {"orbit": low, "maneuver": {"duration_days": 1.5}, "environment": {"eclipse": True}, "errors": NOISE}
    _, (snapshot, *calls) = recorded(tables(0.1, 2, **given))
    assert flips.ignores_scratch(snapshot, calls, number)
    for name in FLIGHTS:
        second_half = legs_of(name)[1]
        assert flips.ignores_scratch(second_half.start, second_half.calls, number)


def test_every_stored_byte_is_checked(host):
    for field in stored_fields(KINDS[0].memory):
        for byte in {field.offset, field.offset + field.dtype.itemsize - 1}:
            flips.flip(host.guidance, 8 * byte + 7)
            assert host.guidance.telemetry().reason is Reason.CORRUPT_STATE, field.name
            flips.flip(host.guidance, 8 * byte + 7)
    assert host.cycle().thrust


def test_a_corrupt_object_refuses_every_call_and_a_restore_goes_on(host):
    guidance, last_good = host.guidance, host.guidance.snapshot()
    flips.flip(guidance, A_BIT_OF_THE_THRUST)
    command = host.cycle()
    assert (command.thrust, command.mode, command.duration_s) == (False, Mode.ABORTED, 1.0)
    answers = {
        *(order() for order in (guidance.start, guidance.pause, guidance.resume, guidance.abort, guidance.resolve)),
        guidance.retarget(2),
        guidance.announce_impulse([0, 0.01, 0]),
        guidance.hand_over(plan_station_change(Vehicle(1000, 2.24, 1000), 1)),
        guidance.telemetry().reason,
    }
    assert answers == {Reason.CORRUPT_STATE}
    assert (guidance.begin_resolve(), guidance.events()) == (None, [])
    with pytest.raises(RuntimeError, match="restore the last good one"):
        guidance.snapshot()

    host.guidance = Guidance.restore(last_good)
    assert host.finish()[-1].mode is Mode.ARRIVED


def test_a_snapshot_some_minutes_old_is_brought_up_to_date_by_the_reported_impulse(host):
    last_good, twin = host.guidance.snapshot(), Host()
    burnt_s = sum(command.duration_s for command in [host.command, *host.cycles(5)])
    twin.cycles(11)
    host.guidance = restored = Guidance.restore(last_good)
    step, report = restored.step, ThrusterReport(ThrusterState.FIRING, 2.24 * burnt_s)
    restored.step = lambda time_s, navigation, _: step(time_s, navigation, report)
    host.cycle()
    restored.step = step
    assert restored.telemetry().mass_kg == pytest.approx(twin.guidance.telemetry().mass_kg, abs=1e-3)
    assert (host.finish()[-1].mode, restored.telemetry().rejected_states) == (Mode.ARRIVED, 0)


@pytest.mark.parametrize("is_solved_first", [False, True])
def test_a_corrupt_copy_is_not_adopted(is_solved_first, host):
    copy = host.guidance.begin_resolve()
    if is_solved_first:
        copy.resolve()
    flips.flip(copy, A_BIT_OF_THE_THRUST)
    assert (copy.resolve(), host.guidance.adopt(copy)) == (Reason.CORRUPT_STATE, Reason.CORRUPT_STATE)
    assert host.finish()[-1].mode is Mode.ARRIVED


def test_no_snapshot_is_given_that_a_loader_would_refuse(host):
    """A bit that flips during a call is under the checksum with which that call ends."""
    host.guidance._memory.record.navigator.mass_kg *= -1
    protect(host.guidance._memory.record)
    with pytest.raises(RuntimeError, match="corrupt"):
        host.guidance.snapshot()


def with_number(snapshot, field, number):
    return resealed(snapshot, 8 + field.place, struct.pack("<d" if field.dtype.base.kind == "f" else "<q", number))


@pytest.mark.parametrize(
    ("name", "number"),
    [
        ("navigator.mass_kg", -5.0),
        ("navigator.mass_kg", 1e30),
        ("mission.thrust_n", 0.0),
        ("mission.step_s", 1e9),
        ("mission.axes", 0.5),
        ("actuator.output.direction", 0.9),
        ("mission.tolerances.axis", -1e-6),
        ("navigator.estimate.state", -1.0),
        ("navigator.estimate.covariance", -1e-9),
        ("guard.commanded_s", -60.0),
        ("actuator.thruster.off_time_s", math.inf),
    ],
)
def test_a_well_sealed_snapshot_with_an_impossible_number_is_refused(name, number, host):
    (field,) = (field for field in stored_fields(KINDS[0].memory) if field.name == name)
    with pytest.raises(FormatError, match=f"its {name} is impossible"):
        Guidance.restore(with_number(host.guidance.snapshot(), field, number))


@pytest.mark.parametrize("directions", [None, [(0, 1, 0), (0, -1, 0)]])
def test_a_snapshot_that_counts_more_directions_than_it_holds_is_refused(directions):
    plan = plan_station_change(VEHICLE, 1, duration_days=4, settings=Settings(directions=directions))
    (count,) = (field for field in stored_fields(KINDS[0].memory) if field.name == "mission.thrusters.count")
    with pytest.raises(FormatError, match=r"its mission\.thrusters\.directions is impossible"):
        Guidance.restore(with_number(Guidance(plan).snapshot(), count, len(directions or ()) + 1))


@pytest.mark.parametrize("name", ["dated move", "transfer", "station keeping"])
def test_only_a_record_of_bad_input_may_be_nan(name):
    snapshot, accepted = legs_of(name)[1].start, set()
    for field in (field for field in stored_fields(KINDS[snapshot[8]].memory) if field.dtype.base.kind == "f"):
        try:
            Guidance.restore(with_number(snapshot, field, math.nan))
            accepted.add(field.name)
        except FormatError:
            pass
    assert accepted == {"navigator.screen.outlier", "events.ring"}
