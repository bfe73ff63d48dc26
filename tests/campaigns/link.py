import functools
import json
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor

from hil.conformance.requirements import REQUIREMENTS
from hil.harness.clocks import RealTime
from tests.support.broken import BROKEN, UNREADABLE, complaint_about, judge_broken, verdicts
from tests.support.flights import events, mission
from tests.support.line import COMMON_BAUDS, Line, Paced, stormy_line
from tests.support.servers import on_pty
from tests.support.suite import goal
from tests.support.wire import Board, emulator, fly_on_bench, withstand_damage


def damaged_frames():
    with ProcessPoolExecutor() as pool:
        executed, missed, bounded = zip(*pool.map(functools.partial(withstand_damage, 100_000), range(10)), strict=True)
    print(f"  of a million: {sum(executed)} executed, {sum(missed)} next frames missed, bounded: {all(bounded)}")
    return not sum(executed) and not sum(missed) and all(bounded)


def stormy_lines():
    """The paper's move in lock-step, and a short one on a board in real time."""
    arrived = True
    for model, latest in (("arcjet", 0.65), ("hall", 0.015)):
        flown, summaries = mission(thruster={"model": model}, link={"baud": 9600}), []
        for seed in range(10):
            with stormy_line(emulator(), seed) as line:
                summaries.append(fly_on_bench(flown, line).flight.summary)
        count = sum(summary["status"] == "arrived" for summary in summaries)
        restarts = [summary["clock_restarts"] for summary in summaries]
        delay = max(summary["duration_s"] for summary in summaries) / flown.plan().duration_s - 1
        print(f"  {model}: {count} of 10 arrive; {min(restarts)} to {max(restarts)} restarts; at most {delay:.1%} late")
        goal(delay <= 0.03, f"the {model} is at most 3 % late")
        arrived &= count == 10 and delay <= latest
    flown = mission(2.24, 0.05, thruster={"model": "hall"}, link={"baud": 9600})
    with stormy_line(emulator(Board, thrust_n=2.24), seed=0) as line:
        flight = fly_on_bench(flown, line, clock=RealTime(1.0)).flight
    faults, retries = len(events(flight, "controller-fault")), flight.summary["thruster_link"]["retries"]
    print(f"  a board, for {line.now_s:.0f} s: {flight.summary['status']}, {retries} retries, {faults} faults")
    return arrived and flight.has_arrived and not faults


def check_at_every_baud():
    passed = {baud: sum(v.verdict == "pass" for v in verdicts(emulator(), baud=baud)) for baud in COMMON_BAUDS}
    print(f"  passed, of {len(REQUIREMENTS)}: {passed}")
    return set(passed.values()) == {len(REQUIREMENTS)}


def check_by_the_wall_clock():
    """The command itself, on a pty that leads to a 9,600 baud line."""
    with on_pty(Paced(Line(emulator(), 9600))) as port:
        command = [sys.executable, "-m", "hil", "check", "--port", port, "--baud", "9600", "--fire", "--json"]
        passed = json.loads(subprocess.run(command, capture_output=True, check=False).stdout)["passed"]
    print(f"  {passed} of {len(REQUIREMENTS)} pass")
    return passed == len(REQUIREMENTS)


def broken_controllers():
    """Each goes through the whole of `check`, as far as the requirement that is to catch it."""
    names, missed = list(REQUIREMENTS), []
    for name, words, mistake in BROKEN:
        verdict = judge_broken(name, mistake, names[: names.index(name) + 1], baud=115200)
        missed += [f"{name} {words}: {verdict.detail}"] * (verdict.verdict != "fail" or words not in verdict.detail)
    for words, mistake in UNREADABLE:
        missed += [words] * (words not in complaint_about(mistake))
    total = len(BROKEN) + len(UNREADABLE)
    print(f"  {total - len(missed)} of {total} are told their mistake", *missed, sep="\n  ")
    return not missed


PARTS = (damaged_frames, stormy_lines, check_at_every_baud, check_by_the_wall_clock, broken_controllers)
