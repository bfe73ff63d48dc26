"""The C library, on this machine."""

import ctypes
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from guidance import Command, Guidance, Telemetry, ThrusterReport, Vehicle, plan_station_change
from guidance.core import library
from guidance.core.codes import FileStatus, Kind, Mode, Order, Reason
from guidance.core.library import NOT_RUN
from guidance.core.maneuvers.kinds import KINDS
from guidance.core.records import layout, stored_fields
from guidance.delivery.exporting.exporter import write_library
from guidance.plans.base import AnyPlan
from tests.guidance.test_stored import resealed
from tests.support.c_hosts import FLIGHTS, REPLAY, SOURCES, built, fuzzed, legs_of, library_in, replies_of

pytestmark = pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")
DATA = Path(__file__).with_name("data")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    library_in(folder := tmp_path_factory.mktemp("library"), "host")
    return folder


@pytest.fixture(scope="module")
def replayer(folder):
    return built(["cc"], folder, *REPLAY)


@pytest.fixture(scope="module")
def fuzzer(folder):
    return built(["cc"], folder, SOURCES / "fuzz.c")


def shared(folder):
    subprocess.run(
        ["cc", "-shared", "-u", "restation_load", "librestation.a", "-lm", "-o", "it.so"], cwd=folder, check=True
    )
    return ctypes.CDLL(str(folder / "it.so"))


@pytest.fixture(scope="module")
def c(folder):
    return shared(folder)


def new_object():
    return (ctypes.c_uint64 * 32768)()


def read(loader, file, guidance=None):
    return loader(guidance or new_object(), file, ctypes.c_size_t(len(file)))


@pytest.mark.parametrize("name", FLIGHTS)
def test_a_c_host_gives_pythons_commands_and_snapshots(name, replayer, tmp_path):
    """It ends each leg on the very snapshot that Python does, and begins the second on Python's."""
    for flown in legs_of(name):
        assert replies_of([replayer], flown, tmp_path) == flown.replies


def test_those_flights_make_every_call():
    calls = [call for name in FLIGHTS for flown in legs_of(name) for call in flown.calls]
    orders = {call[8] for call in calls if call.startswith(b"RSOR")}
    assert orders >= {Order.RESOLVE, Order.IMPULSE, Order.REFERENCE, Order.BEGIN_RESOLVE, Order.ADOPT}
    more = {call[83:85] for call in calls if call.startswith(b"RSCY") and len(call) > 200}
    assert more >= {b"\1\0", b"\0\1"}  # a prediction, and a covariance


@pytest.mark.parametrize("name", ["station change", "dated move", "transfer", "station keeping"])
def test_no_file_breaks_a_loader(name, fuzzer, tmp_path):
    for flown in legs_of(name):
        seen = fuzzed(fuzzer, flown.start, 2000, 1, 0, tmp_path)
        assert min(seen[status] for status in (FileStatus.GOOD, FileStatus.DAMAGED, FileStatus.IMPOSSIBLE)) > 50


def test_a_refusal_says_why(c):
    plan, snapshot = (flown.start for flown in legs_of("station change"))
    (count,) = (field for field in stored_fields(KINDS[0].memory) if field.name == "solution.burns.schedule.count")
    for loader, file, other, old in (
        (c.restation_load, plan, snapshot, "version-1.plan"),
        (c.restation_restore, snapshot, plan, "version-1.snapshot"),
    ):
        assert read(loader, file) == FileStatus.GOOD
        assert {read(loader, file[:length]) for length in range(len(file))} == {FileStatus.TRUNCATED}
        assert read(loader, other) == FileStatus.WRONG_FILE
        assert read(loader, file[:99] + b"?" + file[100:]) == read(loader, file + b"\0") == FileStatus.DAMAGED
        assert read(loader, resealed(file, 4, b"\x09")) == FileStatus.NEWER
        assert read(loader, (DATA / old).read_bytes()) == FileStatus.NEEDS_MIGRATION
    assert read(c.restation_load, resealed(plan, 16, b"?")) == FileStatus.DAMAGED  # its description was edited
    assert read(c.restation_restore, resealed(snapshot, 8 + count.place, b"\x01\x01")) == FileStatus.IMPOSSIBLE


@pytest.mark.parametrize("name", ["dated", "transfer", "keeping"])
def test_the_files_of_version_2_load_as_in_python(c, name):
    path, room = DATA / "version-2-flights" / name, ctypes.create_string_buffer(65536)
    plan, snapshot = path.with_suffix(".plan").read_bytes(), path.with_suffix(".snapshot").read_bytes()
    (started := Guidance(AnyPlan.from_bytes(plan))).start()
    for loader, file, python in (
        (c.restation_load, plan, started),
        (c.restation_restore, snapshot, Guidance.restore(snapshot)),
    ):
        guidance = new_object()
        assert read(loader, file, guidance) == FileStatus.GOOD
        length = c.restation_snapshot(guidance, room, ctypes.c_size_t(len(room)))
        assert room.raw[:length] == python.snapshot()


def test_a_call_that_cannot_run_says_so_and_commands_nothing(c):
    guidance, command = new_object(), ctypes.create_string_buffer(b"\1" * 88, layout(library.Command).itemsize)
    c.restation_step(guidance, ctypes.c_double(0), None, None, command)
    assert not any(command.raw)
    assert c.restation_resolve(guidance) == c.restation_resolve(None) == c.restation_load(guidance, None, 0) == NOT_RUN
    read(c.restation_load, legs_of("transfer")[0].start, guidance)
    assert c.restation_snapshot(guidance, command, ctypes.c_size_t(len(command))) == 0
    results = [c.restation_give_order(guidance, ctypes.c_int64(code), ctypes.c_double(0)) for code in (6, -1, 0, 1)]
    assert results == [Reason.BAD_VALUE, Reason.BAD_VALUE, Reason.WRONG_MODE, Reason.NONE]
    c.restation_step(guidance, ctypes.c_double(0), None, None, command)
    assert command.raw[layout(library.Command).fields["mode"][1]] == Mode.PAUSED


def test_a_hand_over_is_pythons(c):
    former, successor, room = new_object(), new_object(), ctypes.create_string_buffer(65536)
    guidance = Guidance.restore(legs_of("transfer")[1].start)
    plan = plan_station_change(Vehicle(1000, 2.0, 1500), 1)
    for expected in (Reason.WRONG_MODE, Reason.NONE):  # the thruster is on at first
        read(c.restation_restore, guidance.snapshot(), former)
        read(c.restation_load, plan.to_bytes(), successor)
        assert c.restation_hand_over(successor, former) == guidance.hand_over(plan) == expected
        if expected is Reason.WRONG_MODE:
            guidance.pause()
            guidance.step(guidance.telemetry().time_s + 60, None)
    guidance.start()
    length = c.restation_snapshot(successor, room, ctypes.c_size_t(len(room)))
    assert room.raw[:length] == guidance.snapshot()


def declarations(header):
    """Its constants, structs and calls, less the sizes that a host takes from the header itself."""
    text = re.sub(r"/\*.*?\*/", "", header.read_text(), flags=re.DOTALL)
    found = re.findall(
        r"RESTATION_\w+ = \d+|#define \w+|typedef struct \{.*?\} \w+|^RESTATION_CALL [^;]*", text, re.S | re.M
    )
    return {re.sub(r"memory\[\d+\]", "memory", " ".join(each.split())) for each in found}


def test_every_declaration_of_the_released_header_is_kept(folder):
    released = declarations(Path(__file__).parents[1] / "data" / "restation-399f0cc.h")
    assert sum(each.startswith("RESTATION_CALL") for each in released) == 15
    assert not released - declarations(folder / "restation.h")


def test_a_manoeuvre_can_be_left_out(folder, tmp_path):
    some, every = write_library("host", [Kind.STATION_KEEPING], tmp_path), library_in(folder, "host")
    assert every.flash_bytes - some.flash_bytes > 185_000
    assert some.ram_bytes < every.ram_bytes
    for place, has_them in ((folder, True), (tmp_path, False)):
        code = (place / "librestation.a").read_bytes()
        assert [name in code for name in (b"station_change", b"solve_table", b"list_first_burns")] == [has_them] * 3
    starts = [legs_of(name)[0].start for name in ("station keeping", "dated move")]
    statuses = [read(shared(tmp_path).restation_load, start) for start in starts]
    assert statuses == [FileStatus.GOOD, FileStatus.KIND_LEFT_OUT]


def test_the_library_has_no_heap_globals_or_io(folder):
    listing = subprocess.run(["nm", "librestation.a"], cwd=folder, capture_output=True, text=True, check=True).stdout
    symbols = re.findall(r" (\w) (\S+)\n", listing)
    assert {kind for kind, _ in symbols} <= set("TtUr")
    imported = {name for kind, name in symbols if kind == "U" and not name.startswith("restation_")}
    assert {"memset"} <= imported <= {"ceil", "floor", "memcpy", "memmove", "memset"}
    assert all(name.startswith("restation_") for kind, name in symbols if kind == "T")


def test_every_stored_count_has_a_range():
    for kind in KINDS.values():
        counts = [
            field for field in stored_fields(kind.memory) if re.search(r"\.(window_|direction_)?count$", field.name)
        ]
        assert [field.name for field in counts if field.allowed.high > 10_000] == ["events.count"]


def test_the_structs_have_the_fields_of_pythons_tuples():
    for message in (Command, Telemetry, ThrusterReport):
        assert layout(getattr(library, message.__name__)).names == message._fields
