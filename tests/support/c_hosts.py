"""Recorded flights, and C programs that make their calls again."""

import functools
import io
import itertools
import struct
import subprocess
from pathlib import Path
from typing import NamedTuple

import numpy as np

from guidance import Guidance, Reason, replay
from guidance.core.codes import FileStatus, Kind, Order
from guidance.core.maneuvers.kinds import KINDS
from guidance.core.records import stored_fields
from guidance.core.storage.contents import list_at
from guidance.delivery.exporting.exporter import write_library
from guidance.formats.calls import command_bytes
from guidance.formats.envelope import CYCLE, sealed_size, version_of
from guidance.plans.base import AnyPlan
from hil.board.building import FIRMWARE, linked_for_board
from hil.board.emulating import MACHINE
from hil.protocol.guidance_data import pack_events, pack_telemetry
from sim.flight.loop import simulate
from sim.kinds.table import mission_from
from sim.scenario.loading import Source
from tests.support import transfers
from tests.support.flights import NOISE, fault, tables

SOURCES = Path(__file__).parents[1] / "c"
REPLAY = (SOURCES / "replay.c", FIRMWARE / "records.c")
STRICT = ("-std=c99", "-O2", "-Wall", "-Wextra", "-Wpedantic", "-Werror")
STRICTER = ("-std=c99", "-ffp-contract=off", "-Wall", "-Wextra", "-Wconversion", "-Wshadow", "-pedantic", "-Werror")
STEP_PROBE, CALIBRATION_PROBE, STACK_PROBE = 100, 101, 102

_ERRORS = NOISE | {"thrust_scale": 0.98, "pointing_bias_deg": 0.5}
_DUMPS = {"dump_m_s": [0, 0.002, 0], "dump_period_s": 4000, "announces_dumps": True}
_REAL = {"forces": "full", "eclipse": True}
FLIGHTS = {
    "station change": tables(
        2.24,
        0.3,
        errors=_ERRORS | _DUMPS | {"gives_covariance": True},
        faults=[fault("navigation-dropout", 3000, 300), fault("navigation-nan", 6000, 100)],
    ),
    "dated move": tables(
        0.5,
        0.5,
        maneuver={"duration_days": 1.5},
        spacecraft={"area_m2": 30},
        thruster={"min_on_s": 300},
        guidance={"step_s": 300},
        environment=_REAL,
        errors=_ERRORS,
    ),
    "transfer": transfers.transfer_tables("trim", errors=_ERRORS, guidance={"step_s": 120}),
    "station keeping": tables(
        0.3,
        None,
        maneuver={"type": "station-keeping", "duration_days": 12, "longitude_box_deg": 0.05, "latitude_box_deg": 0.05},
        spacecraft={"area_m2": 30},
        guidance={"step_s": 1800},
        environment=_REAL,
        errors=_ERRORS,
    ),
    "phasing in the background": tables(
        0.5,
        1,
        orbit={"longitude_deg": None, "altitude_km": 700, "inclination_deg": 51},
        reference={"period_s": 3000, "along_track_sigma_m": 20},
        guidance={"navigation_period_s": 120},
        environment=_REAL,
        errors=_ERRORS | {"gives_predictions": True, "resolve_delay_s": 100},
    ),
}


class Leg(NamedTuple):
    start: bytes
    """A plan or a snapshot."""
    calls: list[bytes]
    replies: bytes
    """Python's, and then all that it reports at the end, as replay.c writes them."""


def recorded(scenario):
    """The plan, and the log's records."""
    mission, log = mission_from(Source(scenario, Path("test.toml"))), io.BytesIO()
    flight = simulate(mission, plan := mission.plan(), None, log.write)
    assert flight.has_arrived
    return plan, records_in(log.getvalue())


def records_in(log):
    records, at = [], 0
    while at < len(log):
        size = sealed_size(log[at : at + 8])
        records.append(log[at : at + size])
        at += size
    return records


def leg(start, snapshot, calls):
    *_, last = replay(io.BytesIO(b"".join([snapshot, *calls])))
    replies = [call[-4 - (command_bytes(version_of(call)) if call.startswith(CYCLE.tag) else 1) : -4] for call in calls]
    return Leg(start, calls, b"".join(replies) + reports_of(last.guidance)), last.guidance.snapshot()


def reports_of(guidance):
    """What replay.c writes at its end."""
    estimate = guidance.estimate()
    numbers = np.hstack([*estimate.navigation, *estimate.covariance, *estimate[2:]]).astype("<f8")
    reports = pack_telemetry(guidance.telemetry()), pack_events(guidance.events()), numbers.tobytes()
    return b"".join([*reports, guidance.snapshot()])


@functools.cache
def hand_overs():
    """From the end of each flight to every other plan, and from its middle to its own. In a burn it is refused."""
    legs = []
    for former, following in itertools.product(FLIGHTS, repeat=2):
        second_half, plan = legs_of(former)[1], legs_of(following)[0].start
        is_midway = former == following
        _, end = leg(second_half.start, second_half.start, second_half.calls[: 2 if is_midway else None])
        guidance = Guidance.restore(end)
        if (reason := guidance.hand_over(AnyPlan.from_bytes(plan))) is Reason.NONE:
            guidance.start()
        legs.append(Leg(end, [plan], bytes([reason]) + reports_of(guidance)))
    return legs


def every_leg():
    return [*(flown for name in FLIGHTS for flown in legs_of(name)), *hand_overs()]


@functools.cache
def legs_of(name):
    """From the plan to a snapshot in mid-flight, and from that to the end."""
    plan, (snapshot, *calls) = recorded(FLIGHTS[name])
    # Before the cycle that asks for a re-solve, so that no copy is being worked on.
    resolves = [
        k for k, call in enumerate(calls) if call[:4] == b"RSOR" and call[8] in (Order.RESOLVE, Order.BEGIN_RESOLVE)
    ]
    cut = resolves[len(resolves) // 2] - 1
    first, midway = leg(plan.to_bytes(), snapshot, calls[:cut])
    assert Guidance.restore(midway).telemetry().time_to_go_s > 0
    return first, leg(midway, midway, calls[cut:])[0]


def built(compiler, folder, *sources):
    """The folder holds the library."""
    program = folder / Path(sources[0]).stem
    paths = (f"-I{folder}", f"-I{FIRMWARE}", *sources, folder / "librestation.a", "-lm", "-o", program)
    _compile(*compiler, *STRICT, *paths)
    return program


def built_from_source(compiler, folder, *sources):
    """The folder holds an export. Its source is held to stricter warnings than the host's."""
    own = sorted(map(str, folder.glob("src/**/*.c")))
    includes, program = (f"-I{folder}", f"-I{folder}/src", f"-I{FIRMWARE}"), folder / Path(sources[0]).stem
    if not (objects := folder / "objects").exists():
        objects.mkdir()
        for number, source in enumerate(own):
            _compile(*compiler, *STRICTER, *includes, "-c", source, "-o", objects / f"{number}.o")
    _compile(*compiler, *STRICT, *includes, *sources, *objects.glob("*.o"), "-lm", "-o", program)
    return program


def _compile(*command):
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def library_in(folder, target):
    return write_library(target, list(Kind), folder)


def board_replay(folder, float_abi):
    """The command that runs replay.c on the MPS2, counting instructions, with its files in the current folder."""
    options = (f"-mfloat-abi={float_abi}", "-DON_MPS2", "--specs=rdimon.specs")
    program = linked_for_board(folder, (*REPLAY, FIRMWARE / "mps2.c"), *options).rename(folder / f"{float_abi}.elf")
    return (*MACHINE, "-serial", "none", "-no-reboot", "-semihosting", "-icount", "shift=0", "-kernel", program)


def replies_of(command, flown, folder):
    (folder / "start").write_bytes(flown.start)
    (folder / "calls").write_bytes(b"".join(flown.calls))
    done = subprocess.run(command, cwd=folder, capture_output=True, stdin=subprocess.DEVNULL, timeout=1800)
    assert done.returncode == 0, done.stderr
    return (folder / "replies").read_bytes()


def probes_in(folder):
    """The instructions of each call, by its code, and the deepest stack in bytes."""
    codes, values = np.fromfile(folder / "probes", "<u4").reshape(-1, 2).T
    (a_million,), (stack_bytes,) = values[codes == CALIBRATION_PROBE], values[codes == STACK_PROBE]
    return {code: values[codes == code] * (1e6 / a_million) for code in set(codes.tolist())}, int(stack_bytes)


def fuzzed(program, file, tries, seed, resolve_every, folder):
    """How often each status came."""
    if file.startswith(b"RSSN"):  # the first number of each field, so that long arrays do not take most of the edits
        places = [8 + field.place for field in stored_fields(KINDS[file[8]].memory)]
    else:
        places, at = [], list_at(file)
        while at < len(file) - 12:
            (count,) = struct.unpack_from("<H", file, at + 4)
            items = range(at + 6, at + 6 + 10 * count, 10)
            places += [at, at + 4, *(item + part for item in items for part in (0, 2, 2, 2))]
            at = items.stop
    (folder / "places").write_bytes(np.array([4, 8, len(file) - 12, *places], "<u2").tobytes())
    (folder / "file").write_bytes(file)
    command = [program, "file", str(tries), str(seed), str(resolve_every)]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done
    return dict(zip(FileStatus, map(int, done.stdout.split()), strict=True))
