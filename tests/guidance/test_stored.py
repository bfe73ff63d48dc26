"""Plan files, snapshots and logs."""

import copy
import io
import pickle
import struct
import zlib

import pytest

from guidance import (
    Arrival,
    EventKind,
    FormatError,
    Guidance,
    Plan,
    Settings,
    Sky,
    Vehicle,
    plan_station_change,
    replay,
)
from guidance.core.storage.contents import list_at
from guidance.formats.calls import pack_command
from guidance.formats.envelope import sealed_size
from tests.support.host import VEHICLE, Host

READERS = {"plan": Plan.from_bytes, "snapshot": Guidance.restore}


def stored(kind):
    host = Host()
    host.cycles(5)
    return host.plan.to_bytes() if kind == "plan" else host.guidance.snapshot()


def resealed(data, offset, patch):
    message = data[:offset] + patch + data[offset + len(patch) : -4]
    return message + struct.pack("<I", zlib.crc32(message))


@pytest.mark.parametrize(
    "request_",
    [
        {},
        {"law": "tangential", "duration_days": 2},
        {
            "duration_days": 2,
            "no_thrust_s": [(100, 900)],
            "sky": Sky(julian_date_tt=2461119.5, eclipse=True, area_m2=9),
        },
        {"arrival": Arrival(eccentricity=1e-4, perigee_deg=0, drift_deg_day=0.1), "twin": True},
    ],
)
def test_a_plan_reads_back_equal(request_):
    plan = plan_station_change(VEHICLE, 1, **request_)
    assert Plan.from_bytes(plan.to_bytes(), VEHICLE) == plan


def test_a_reboot_at_every_cycle_changes_nothing():
    steady, rebooted = Host(thrust_scale=1.03), Host(thrust_scale=1.03)
    for command in steady.finish():
        rebooted.guidance = Guidance.restore(rebooted.guidance.snapshot(), VEHICLE)
        assert pack_command(rebooted.cycle()) == pack_command(command)
    assert rebooted.guidance.snapshot() == steady.guidance.snapshot()


@pytest.mark.parametrize("kind", READERS)
def test_every_damaged_byte_and_every_truncation_is_refused(kind):
    data = stored(kind)
    for at in range(len(data)):
        with pytest.raises(FormatError, match=r"damaged|truncated|not a Restation"):
            READERS[kind](data[:at] + bytes([data[at] ^ 0x10]) + data[at + 1 :])
        with pytest.raises(FormatError, match="truncated"):
            READERS[kind](data[:at])


@pytest.mark.parametrize("kind", READERS)
def test_refusals_give_the_reason(kind):
    data, read = stored(kind), READERS[kind]
    with pytest.raises(FormatError, match=r"version 99, newer.*upgrade"):
        read(resealed(data, 4, struct.pack("<H", 99)))
    with pytest.raises(FormatError, match=r"another vehicle \(thrust_n is 2.24, not 1\)"):
        read(data, Vehicle(1000, 1, 1000))
    with pytest.raises(FormatError, match="not a valid Kind"):
        read(resealed(data, 8, struct.pack("<q", 77)))
    with pytest.raises(FormatError, match=rf"not a Restation {kind} \(a "):
        read(stored("snapshot" if kind == "plan" else "plan"))


def recorded_flight():
    log, host = io.BytesIO(), Host(thrust_scale=0.97)
    host.guidance.record(log.write)
    commands = host.cycles(50) + host.cycles(5, lambda _: None)
    host.guidance.pause()
    commands += host.cycles(5)
    host.guidance.resume(), host.guidance.retarget(0.5)
    return commands + host.finish(), log.getvalue()


def test_replay_reproduces_every_command():
    commands, log = recorded_flight()
    cycles = list(replay(io.BytesIO(log)))
    assert [cycle.replayed for cycle in cycles] == commands
    assert all(cycle.is_identical for cycle in cycles)


def test_replay_notices_a_changed_input():
    _, log = recorded_flight()
    start = sealed_size(log)
    end = start + sealed_size(log[start:])
    position_offset = 8 + struct.calcsize("<d?d")
    changed = log[:start] + resealed(log[start:end], position_offset, struct.pack("<d", 42164.2)) + log[end:]
    assert not all(cycle.is_identical for cycle in replay(io.BytesIO(changed)))


def test_a_truncated_log_gives_all_it_has_first():
    commands, log = recorded_flight()
    cycles = []
    with pytest.raises(FormatError, match="truncated"):
        cycles.extend(replay(io.BytesIO(log[:-3])))
    assert len(cycles) == len(commands) - 1


@pytest.mark.parametrize("copied", [copy.deepcopy, lambda guidance: pickle.loads(pickle.dumps(guidance))])
def test_a_copy_flies_on_alone(copied):
    host, other = Host(), Host()
    other.guidance, before = copied(host.guidance), host.guidance.snapshot()
    commands = other.cycles(5)
    assert (host.guidance.snapshot(), host.cycles(5)) == (before, commands)


def test_a_plan_that_was_read_starts_from_its_stored_state():
    """And not from one worked out again, whose last bits could depend on the machine."""
    data = stored("plan")
    at = data.rindex(struct.pack("<d", VEHICLE.thrust_n))
    nudged = resealed(data, at, struct.pack("<d", VEHICLE.thrust_n + 1e-15))
    assert Plan.from_bytes(nudged).to_bytes() == nudged
    assert Guidance(Plan.from_bytes(nudged)).snapshot() != Guidance(Plan.from_bytes(data)).snapshot()
    with pytest.raises(FormatError, match=r"mission\.thrusters\.vehicle_thrust_n is impossible"):
        Plan.from_bytes(resealed(data, at, struct.pack("<d", -1)))
    with pytest.raises(FormatError, match="its parts do not fit each other"):
        Plan.from_bytes(resealed(data, data.index(struct.pack("<d", VEHICLE.thrust_n)), struct.pack("<d", 2)))


def test_a_plan_carries_its_settings():
    settings = Settings(step_s=10, min_on_s=30, max_slew_deg_s=0.5, eccentricity_tolerance=1e-5)
    plan = Plan.from_bytes(plan_station_change(VEHICLE, 1, settings=settings).to_bytes())
    assert plan.settings == settings
    assert Guidance(plan).snapshot() == Guidance(plan, settings).snapshot() != Guidance(plan, Settings()).snapshot()


@pytest.mark.parametrize("records_that_fit", [0, 1, 2, 3, 40])
def test_a_full_disk_stops_the_recording_and_not_the_flight(records_that_fit):
    host, clean, written = Host(), Host(), []

    def write(record):
        written.append(record)
        if len(written) > records_that_fit:
            raise OSError(28, "No space left on device")

    host.guidance.record(write)
    host.guidance.resolve(), clean.guidance.resolve()
    commands = host.cycles(50)
    assert (len(written), len(host.event_details(EventKind.RECORDING_STOPPED))) == (records_that_fit + 1, 1)
    assert [command[:-1] for command in commands] == [command[:-1] for command in clean.cycles(50)]
    assert commands[-1].event_count == clean.command.event_count + 1


def test_a_plan_refers_to_the_state_by_name_and_not_by_place():
    """So the order of its fields does not matter, and a name that the core lacks is refused."""
    plan = plan_station_change(VEHICLE, 1)
    file, fields = plan.to_bytes(), []
    at = first = list_at(file)
    while at < len(file) - 12:
        end = at + 6 + 10 * struct.unpack_from("<H", file, at + 4)[0]
        fields, at = [*fields, file[at:end]], end
    assert struct.pack("<IHHd", zlib.crc32(b"mission.thrust_n"), 1, 0, VEHICLE.thrust_n) in fields

    reordered = Plan.from_bytes(resealed(file, first, b"".join(reversed(fields))))
    assert Guidance(reordered).snapshot() == Guidance(plan).snapshot()
    with pytest.raises(FormatError, match="do not fit"):
        Plan.from_bytes(resealed(file, first, b"none"))
