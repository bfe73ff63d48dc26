"""Instructions and stack on an emulated Cortex-M7, for flights drawn as the campaigns draw them."""

import tempfile
from pathlib import Path

import numpy as np

from guidance.core.codes import Order
from guidance.formats.envelope import SNAPSHOT
from hil.board.building import require_tools
from tests.support.c_hosts import STEP_PROBE, board_replay, leg, library_in, probes_in, recorded, replies_of
from tests.support.dated import ERRORS, limited_request, ordinary_request
from tests.support.flights import tables
from tests.support.navigation import SOURCES, comsat_tables, ground, merged
from tests.support.station_keeping import LOW, keeping
from tests.support.suite import goal
from tests.support.transfers import operators_transfer, random_transfer

_LOW_BOX = {"maneuver": {"phase_box_deg": 0.3}}
_DAILY = {"guidance": {"navigation_period_s": 86400, "navigation_latency_s": 14400}}
GROUPS = {
    "fastest, two bodies": lambda: [tables(0.224, 1, errors=ERRORS), tables(2.24, -30, errors=ERRORS)],
    "fastest, real forces": lambda: [tables(**comsat_tables({"errors": ERRORS}, None, 0))],
    "dated, real forces": lambda: [
        tables(**draw(seed, 18)) for draw in (ordinary_request, limited_request) for seed in (1, 2)
    ],
    "transfers": lambda: [*map(random_transfer, (1, 2, 3)), operators_transfer(2)],
    "station keeping": lambda: [tables(**keeping(10)), tables(**keeping(3, LOW, _LOW_BOX))],
    "ground solutions, geostationary": lambda: [
        tables(**comsat_tables(SOURCES["ground 6 h"], None, 1)),
        tables(**comsat_tables(SOURCES["ground 24 h"], 10, 2)),
    ],
    "ground solutions, low orbit, daily": lambda: [tables(**keeping(3, LOW, _LOW_BOX, _DAILY))],
    "ground solutions, low orbit, every 6 h": lambda: [
        tables(**merged(ordinary_request(2, 18), ground(6, 1, 100, 0.02, position_sigma_m=0, velocity_sigma_m_s=0))),
    ],
}


def _counted(scenario, command, folder):
    plan, (snapshot, *records) = recorded(scenario)
    flown, _ = leg(plan.to_bytes(), snapshot, [call for call in records if not call.startswith(SNAPSHOT.tag)])
    assert replies_of(command, flown, folder) == flown.replies
    instructions, stack_bytes = probes_in(folder)
    return instructions[STEP_PROBE], instructions.get(Order.RESOLVE, []), stack_bytes


def _spread(instructions, calls):
    millions = instructions / 1e6
    return f"{len(millions)} {calls} of {np.median(millions):.3g} million, at worst {millions.max():.4g}"


def on_a_cortex_m7():
    require_tools()
    with tempfile.TemporaryDirectory() as name:
        print(f"  {library_in(folder := Path(name), 'cortex-m7')}")
        command, is_good = board_replay(folder, "hard"), True
        for group, scenarios in GROUPS.items():
            steps, resolves, stacks = map(
                np.hstack, zip(*(_counted(each, command, folder) for each in scenarios()), strict=True)
            )
            print(f"  {group}: {_spread(steps, 'steps')}; {_spread(resolves, 're-solves')}; stack {stacks.max()} bytes")
            goal(steps.max() <= 2e6, f"a step of at most 2 million instructions on {group}")
            is_good &= steps.max() <= (5e6 if group == "ground solutions, low orbit, daily" else 1.8e6)
    return is_good
