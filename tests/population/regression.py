"""Show that a change to the code leaves the flights as they were, byte for byte.

    python -m tests.population.regression record FOLDER     before the change
    python -m tests.population.regression compare FOLDER    after it

Each member is planned and flown afresh, so the comparison holds even if the layout of the state has changed.
"""

import functools
import io
import json
import sys
from itertools import zip_longest
from pathlib import Path

from guidance import replay
from guidance.formats.plans import stored_plan
from tests.campaigns.two_body import in_parallel
from tests.population.judging import flown, member
from tests.population.recording import stretches_in, unruly

SEEDS = 220  # of which over 200 have a plan


def transcript(seed):
    """A line for each plan, call, event and summary of a member's flights, and of one with orders and bad input."""
    lines, logs = [], []

    def fly(tables, plan=None):
        log = io.BytesIO()
        flight, outcome = flown(tables, plan, log.write)
        lines.append(repr(outcome))
        if flight:
            logs.append(log.getvalue())
            lines.append(repr(stored_plan(flight.plan.to_bytes())))
            lines.extend(call.hex() for _, calls in stretches_in(log.getvalue()) for call in calls)
            lines.extend(map(repr, flight.events))
            lines.append(json.dumps(flight.summary, default=repr))
        return flight, outcome

    member(seed, fly)
    for snapshot, calls in stretches_in(logs[-1])[:1] if logs else ():
        snapshot, calls = unruly(snapshot, calls, seed)
        lines.extend(call.hex() for call in calls)
        for cycle in replay(io.BytesIO(b"".join([snapshot, *calls]))):
            lines.append(repr((cycle.guidance.telemetry(), cycle.guidance.events()[-3:])))
    return lines


def record(folder, seed):
    (folder / f"{seed}.txt").write_text("\n".join(transcript(seed)))


def first_difference(folder, seed):
    pairs = zip_longest((folder / f"{seed}.txt").read_text().splitlines(), transcript(seed), fillvalue="nothing")
    for number, (recorded, now) in enumerate(pairs, 1):
        if recorded != now:
            column = next(k for k, (old, new) in enumerate(zip_longest(recorded, now)) if old != new)
            near = max(column - 60, 0)
            return f"seed {seed}, line {number}:\n  was {recorded[near:][:160]}\n  now {now[near:][:160]}"
    return None


if __name__ == "__main__":
    action, folder, *chosen = sys.argv[1:]
    seeds = list(map(int, chosen)) or range(SEEDS)
    Path(folder).mkdir(parents=True, exist_ok=True)
    job = {"record": record, "compare": first_difference}[action]
    differences = list(filter(None, in_parallel(functools.partial(job, Path(folder)), seeds)))
    print(*differences, f"{len(seeds)} members, of which {len(differences)} differ", sep="\n")
    sys.exit(bool(differences))
