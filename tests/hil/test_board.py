"""The C library on emulated processors, and the firmware on its serial line."""

import contextlib
import itertools
import shlex
import shutil
import subprocess
from types import SimpleNamespace

import pytest

from guidance import Guidance, Mode, replay
from guidance.formats.calls import command_bytes
from guidance.formats.envelope import CYCLE
from hil.board.building import FIRMWARE, missing_tools, protocol_header
from hil.board.emulating import board_on_pty
from hil.link.client import Client, RefusedError
from hil.link.ports import SerialPort
from hil.onboard import FlightComputer
from hil.protocol import messages as m
from hil.protocol.framing import frame
from hil.protocol.guidance_data import SNAPSHOT_PART_BYTES, boot_requests
from hil.protocol.packets import GUIDANCE_APID, THRUSTER_APID, Packet
from tests.support import c_hosts
from tests.support.c_hosts import FLIGHTS, REPLAY, board_replay, built, legs_of, library_in, probes_in, replies_of
from tests.support.flights import NOISE
from tests.support.flips import flip

COMMAND_BYTES = command_bytes(CYCLE.version)
# The compiler, the emulator, and their Debian packages.
OTHER_PROCESSORS = {
    "riscv64": (
        ["riscv64-linux-gnu-gcc", "-static"],
        ["qemu-riscv64"],
        "gcc-riscv64-linux-gnu libc6-dev-riscv64-cross qemu-user",
    ),
    "riscv32": (
        shlex.split(
            "riscv64-unknown-elf-gcc -march=rv32imafdc -mabi=ilp32d --specs=picolibc.specs --oslib=semihost "
            "--crt0=semihost -Wl,--defsym=__flash=0x80000000,--defsym=__flash_size=0x400000 "
            "-Wl,--defsym=__ram=0x80400000,--defsym=__ram_size=0x400000,--defsym=__stack_size=0x10000"
        ),
        shlex.split("qemu-system-riscv32 -M virt -bios none -display none -serial none -semihosting -kernel"),
        "gcc-riscv64-unknown-elf picolibc-riscv64-unknown-elf qemu-system-misc",
    ),
    "leon3": (
        ["sparc64-linux-gnu-gcc", "-m32", "-static"],
        ["qemu-sparc32plus"],
        "gcc-sparc64-linux-gnu libc6-dev-sparc-sparc64-cross lib32gcc-12-dev-sparc64-cross qemu-user",
    ),
}

needs_board = pytest.mark.skipif(bool(missing_tools()), reason=f"missing: {missing_tools()}")


def on_board(test):
    return pytest.mark.board(needs_board(test))


@pytest.fixture(scope="module")
def cortex(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cortex")
    return library_in(folder, "cortex-m7"), {abi: board_replay(folder, abi) for abi in ("hard", "softfp", "soft")}


@pytest.fixture(scope="module")
def client():
    with board_on_pty() as name, contextlib.closing(SerialPort(name, 115200)) as port:
        client = Client(port, GUIDANCE_APID, 115200)
        client.patience_s = 60
        client.ask(m.Hello(), m.Done)
        assert refusal(client, m.GetTelemetry()) is m.Refusal.WRONG_STATE
        yield client


def refusal(client, request):
    with pytest.raises(RefusedError) as caught:
        client.ask(request, m.Done)
    return caught.value.reason


def boot(client, file):
    for request in boot_requests(file):
        client.ask(request, m.Done)


def snapshot_from(client):
    parts = (client.ask(m.GetSnapshot(at), m.SnapshotPart).part for at in itertools.count(0, SNAPSHOT_PART_BYTES))
    snapshot = b""
    while len(part := next(parts)) == SNAPSHOT_PART_BYTES:
        snapshot += part
    return snapshot + part


@on_board
def test_it_fits_a_small_flight_computer(cortex):
    sizes, _ = cortex
    assert (sizes.flash_bytes <= 384_000, sizes.ram_bytes <= 128_000, sizes.stack_bytes <= 16_000) == (True,) * 3


@on_board
@pytest.mark.parametrize(
    ("name", "abi"), [*((name, "hard") for name in FLIGHTS), ("station change", "softfp"), ("transfer", "soft")]
)
def test_a_cortex_m7_gives_pythons_commands_and_snapshots(name, abi, cortex, tmp_path):
    sizes, commands = cortex
    for flown in legs_of(name):
        assert replies_of(commands[abi], flown, tmp_path) == flown.replies
        instructions, painted_bytes = probes_in(tmp_path)
        assert 10_000 < instructions[c_hosts.STEP_PROBE].max() <= 2_000_000
        assert 2000 < painted_bytes <= sizes.stack_bytes


@pytest.mark.board
@pytest.mark.parametrize("target", OTHER_PROCESSORS)
def test_other_processors_give_pythons_commands_and_snapshots(target, tmp_path):
    compiler, emulator, packages = OTHER_PROCESSORS[target]
    if not (shutil.which(compiler[0]) and shutil.which(emulator[0])):
        pytest.skip(f"it needs {packages}")
    library_in(tmp_path, target)
    program = built(compiler, tmp_path, *REPLAY)
    for flown in c_hosts.every_leg():
        assert replies_of([*emulator, program], flown, tmp_path) == flown.replies


@on_board
def test_the_bench_flies_the_board_through_its_serial_port(restation_hil, scenario, tmp_path):
    """Replaying its log shows that each command is the one that Python gives."""
    errors = NOISE | {
        "gives_covariance": True,
        "dump_m_s": [0, 0.001, 0],
        "dump_period_s": 600,
        "announces_dumps": True,
    }
    faults = [{"kind": "reboot", "at_s": 2500, "duration_s": 30}]
    path = scenario(2.24, 0.05, errors=errors, faults=faults, link={"byte_error_rate": 1e-4})
    run = restation_hil("run", path, "--guidance-port", "qemu", "--out", tmp_path / "run", "--json")
    assert (run.code, run.json["status"], run.json["guidance_link"]["retries"] > 0) == (0, "arrived", True)
    with (tmp_path / "run/guidance.log").open("rb") as log:
        assert {cycle.is_identical for cycle in replay(log)} == {True}


@on_board
def test_the_board_flies_a_stored_plan_by_the_controllers_limits(restation, restation_hil, scenario, tmp_path):
    """They are not the plan's own, so the host must send a snapshot."""
    path, plan = scenario(2.24, 0.01), tmp_path / "move.plan"
    restation("plan", path, "--out", plan)
    assert restation_hil("run", path, "--plan", plan, "--guidance-port", "qemu", "--out", tmp_path / "run").code == 0
    assert restation("replay", tmp_path / "run/guidance.log").code == 0


@on_board
def test_a_snapshot_crosses_the_link_both_ways(client):
    flown = legs_of("transfer")[1]
    boot(client, flown.start)
    for call in flown.calls:
        if call.startswith(b"RSCY"):
            inputs, command = call[8 : -4 - COMMAND_BYTES], call[-4 - COMMAND_BYTES : -4]
            assert client.ask(m.Step(inputs), m.CycleResult).command == command
    reports = client.ask(m.GetTelemetry(), m.TelemetryReport).telemetry + client.ask(m.GetEvents(0), m.EventList).events
    assert reports in flown.replies
    assert len(snapshot := snapshot_from(client)) == len(flown.start)
    assert flown.replies.endswith(snapshot)


@on_board
def test_the_firmware_refuses_what_is_wrong_and_executes_a_repeat_once(client):
    flown = legs_of("station change")[0]
    boot(client, flown.start)
    cycle = m.Cycle(flown.calls[0][8 : -4 - COMMAND_BYTES])
    assert client.ask(cycle, m.CycleResult) == client.repeat() == client.repeat() == client.repeat() == client.repeat()
    wrong = [m.Cycle(b"?"), m.Inform(bytes(9)), m.PlanPart(60_000, b"?"), m.GetSnapshot(1 << 31), m.ClearFault()]
    assert [refusal(client, request).value for request in wrong] == [2, 3, 3, 3, 1]
    client.ask(m.PlanPart(0, flown.start[:-1]), m.Done)
    assert refusal(client, m.Boot()) is m.Refusal.OUT_OF_RANGE

    ping, damaged = frame(Packet(True, GUIDANCE_APID, 9, *m.Ping.code, b"").pack()), client.requester.damaged_frames
    for_another = frame(Packet(True, THRUSTER_APID, 9, *m.Ping.code, b"").pack())
    client.port.write(ping[:-3] + b"\0" + b"\xff" * 5000 + b"\0\1\0" + for_another)
    client.ask(m.Ping(), m.Done)
    assert client.requester.damaged_frames == damaged + 3


def test_the_python_flight_computer_boots_and_gives_snapshots_too(tmp_path):
    computer, (first, second) = FlightComputer(tmp_path / "state"), legs_of("station change")
    port = SimpleNamespace(name="line", heard=[])
    port.write, port.read = lambda data: port.heard.append(computer.exchange(data, 0)), port.heard.pop
    client = Client(port, GUIDANCE_APID, 115200)
    assert [refusal(client, each) for each in (m.GetSnapshot(0), m.Boot())] == [
        m.Refusal.WRONG_STATE,
        m.Refusal.OUT_OF_RANGE,
    ]
    boot(client, second.start)
    assert snapshot_from(client) == second.start
    boot(client, first.start)
    assert Guidance.restore(snapshot_from(client)).telemetry().mode is Mode.COASTING

    last_good = (tmp_path / "state").read_bytes()
    flip(computer._guidance, 100)
    client.ask(m.Cycle(first.calls[0][8 : -4 - COMMAND_BYTES]), m.CycleResult)
    assert {refusal(client, each) for each in (m.GetSnapshot(0), m.Reboot())} == {m.Refusal.WRONG_STATE}
    assert (tmp_path / "state").read_bytes() == last_good


def test_missing_tools_are_named(restation_hil, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    run = restation_hil("run", "weak-thruster", "--guidance-port", "qemu")
    assert run.code == 2
    assert "apt-get install gcc-arm-none-eabi libnewlib-arm-none-eabi qemu-system-arm" in run.err


@pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")
def test_all_but_the_boards_own_file_is_portable_c99(tmp_path):
    library_in(tmp_path, "host")
    (tmp_path / "protocol.h").write_text(protocol_header())
    sources = [FIRMWARE / name for name in ("link.c", "service.c", "records.c")]
    subprocess.run(["cc", *c_hosts.STRICT, "-c", f"-I{tmp_path}", *sources], cwd=tmp_path, check=True)
