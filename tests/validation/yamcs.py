"""A flight as a real Yamcs archived it, against the flight's own logs."""

import base64
import contextlib
import csv
import io
import json
import math
import struct
import tempfile
import threading
import time
import urllib.parse
from datetime import UTC, datetime
from enum import Enum
from pathlib import Path
from unittest import mock

from guidance import EventKind
from hil.cli.running import Options, fly_and_report, prepared
from hil.link.wire_log import decode
from hil.protocol import messages as m
from hil.protocol.packets import THRUSTER_APID, Packet
from hil.telemetry import stream
from hil.telemetry.dictionary import SYSTEM, parameter_name, xtce
from hil.telemetry.server import LOOPBACK, PacketServer
from hil.telemetry.yamcs import INSTANCE, fetch, running_yamcs
from sim.flight.ports import LocalComputer
from sim.flight.result import slug
from tests.support.processes import wait_until

START = datetime(2026, 3, 20, tzinfo=UTC)  # a scenario's default
ARCHIVE = f"/api/archive/{INSTANCE}"
COMMANDS = (m.Ping(), m.SetMode(m.ThrustMode.SAFE), m.SetDirection(0.6, 0.8, 0.0), m.Inject(m.Fault.RESET, 2.5))


def flight_in_yamcs():
    with contextlib.ExitStack() as stack:
        out = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        server = stack.enter_context(contextlib.closing(PacketServer(LOOPBACK, 0)))
        url = stack.enter_context(running_yamcs(xtce(), server, 0))
        telemetry = _fly(out, server)
        wait_until(lambda: b"Guidance is ARRIVED" in fetch(f"{url}{ARCHIVE}/events?limit=3"))
        time.sleep(2)  # for the last packets to reach the archive
        archived = {report.name: _archived(url, report) for report in stream.REPORTS}
        logged = json.loads(fetch(f"{url}{ARCHIVE}/events?limit=1000&source={SYSTEM}"))["events"]
        wrong_commands = sum(_as_yamcs_packs(url, request) != _as_we_pack(request) for request in COMMANDS)
        frames = [frame for frame in decode(out / "wire.log") if frame["direction"] == "<"]
        events = list(map(json.loads, (out / "events.jsonl").read_text().splitlines()))

    def heard(name):
        """A reply that was asked for again has the same sequence count."""
        return list({frame["sequence"]: frame["fields"] for frame in frames if frame["message"] == name}.values())

    own = [event for event in events if event["event"] in map(slug, EventKind)]
    in_yamcs = sorted(archived["GuidanceEvent"] + archived["ModeChange"], key=lambda row: row["number"])
    pairs = {
        # The first two looks come before the flight's clock is started.
        "housekeeping": (archived["Thruster"], heard("Housekeeping")[2:]),
        "faults": (archived["ThrusterFault"], heard("FaultEvent")),
        "telemetry": (archived["Guidance"], [report._asdict() for report in telemetry]),
        "events": (
            [{key: _slug(row[key]) for key in ("time_s", "kind", "detail")} for row in in_yamcs],
            [{"time_s": e["t_s"], "kind": e["event"], "detail": e.get("detail", "none")} for e in own],
        ),
    }
    wrong = wrong_commands + (len(logged) != len(own) + len(archived["ThrusterFault"]))
    for name, (found, wanted) in pairs.items():
        unequal = sum(not _equal(row[key], one[key]) for row, one in zip(found, wanted, strict=False) for key in one)
        print(f"  {name}: {len(found)} packets of {len(wanted)}; {unequal} of {sum(map(len, wanted))} values differ")
        wrong += unequal + (len(found) != len(wanted)) + (not wanted)
    error_s = max(abs(row["stamp_s"] - row["time_s"]) for rows in archived.values() for row in rows)
    print(f"  time stamps within {1e3 * error_s:.1f} ms; {len(logged)} lines in its event log")
    print(f"  {len(COMMANDS) - wrong_commands} of {len(COMMANDS)} commands are packed as ours are")
    return not wrong and error_s < 0.002  # Yamcs keeps whole milliseconds


def _fly(out, server):
    """Gives guidance's telemetry after each cycle."""
    telemetry, cycle = [], LocalComputer.cycle

    def noting(computer, *inputs, **more):
        command = cycle(computer, *inputs, **more)
        telemetry.append(computer.telemetry())
        return command

    options = Options(out=out)
    mission, plan = prepared("bench-faults", options)
    with mock.patch.object(LocalComputer, "cycle", noting):
        summary = fly_and_report(mission, plan, options, server, threading.Event()).data
    # The flight that the report compares it with comes after.
    return telemetry[: 1 + [report.time_s for report in telemetry].index(summary["duration_s"])]


def _archived(url, report):
    names = {field.name: parameter_name(report.name, field.name) for field in report.fields}
    query = urllib.parse.urlencode({"parameters": [f"/{SYSTEM}/{name}" for name in names.values()]}, doseq=True)
    text = fetch(f"{url}{ARCHIVE}:exportParameterValues?{query}").decode()
    return [
        {"stamp_s": (datetime.fromisoformat(row["Time"]) - START).total_seconds()}
        | {field.name: _parsed(row[names[field.name]], field) for field in report.fields}
        for row in csv.DictReader(io.StringIO(text), delimiter="\t")
    ]


def _parsed(text, field):
    if field.code == "f":
        return struct.unpack("f", struct.pack("f", float(text)))[0]
    return text if issubclass(field.kind, Enum) else field.kind(text)


def _slug(value):
    return value.lower().replace("_", "-") if isinstance(value, str) else value


def _equal(found, wanted):
    wanted = wanted.name if isinstance(wanted, Enum) else wanted
    return found == wanted or (isinstance(found, float) and math.isnan(found) and math.isnan(wanted))


def _as_yamcs_packs(url, request):
    given = {name: value.name if isinstance(value, Enum) else value for name, value in vars(request).items()}
    address = f"{url}/api/processors/{INSTANCE}/realtime/commands/{SYSTEM}/{type(request).__name__}"
    return base64.b64decode(json.loads(fetch(address, {"args": given, "dryRun": True}))["binary"])


def _as_we_pack(request):
    return Packet(True, THRUSTER_APID, 0, *request.code, request.pack()).pack()[:-2]
