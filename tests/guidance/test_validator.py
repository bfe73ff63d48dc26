import math
from types import SimpleNamespace

import numpy as np
import pytest

from guidance import Reason, Vehicle, plan_station_change
from guidance.compiler import compiled, interpreted
from guidance.core.approval import approve
from guidance.core.astro.engine import Engine
from guidance.core.astro.planar import Box
from guidance.core.maneuvers.station_change.solver.problem import Extremal, Problem
from guidance.core.maneuvers.station_change.solver.workspace import Workspace
from guidance.core.maneuvers.station_change.validator import assess_profile
from guidance.core.maneuvers.transfer import resolve
from guidance.core.maneuvers.transfer.ground import assess_plan
from guidance.core.records import allocate
from tests.guidance.test_transfer_guarantees import planned
from tests.support.host import Host
from tests.support.independent import EARTH_RATE_RAD_S, SLOT_GRAVITY_M_S2

LIMITS = {"dry_mass_kg": 0.0, "floor_dr": -1.0}


@pytest.mark.parametrize(
    ("costate_factors", "duration_factor", "limits", "verdict"),
    [
        ((1, 1, 1, 1), 1, LIMITS, Reason.NONE),
        ((1, 1, 1, 1.05), 1, LIMITS, Reason.NOT_CONVERGED),
        ((1, 1, 1, 1), 0.99, LIMITS, Reason.NOT_CONVERGED),
        ((1, math.nan, 1, 1), 1, LIMITS, Reason.NOT_CONVERGED),
        ((0, 0, 0, 0), 1, LIMITS, Reason.NOT_CONVERGED),
        ((1, 1, 1, 1), -1, LIMITS, Reason.NOT_CONVERGED),
        ((1, 1, 1, 1), math.inf, LIMITS, Reason.NOT_CONVERGED),
        ((1, 1, 1, 1), 1, LIMITS | {"dry_mass_kg": 992.0}, Reason.PROPELLANT_RESERVE),
        ((1, 1, 1, 1), 1, LIMITS | {"floor_dr": -0.001}, Reason.ALTITUDE_FLOOR),
    ],
)
def test_only_a_good_profile_is_approved(costate_factors, duration_factor, limits, verdict):
    plan = plan_station_change(Vehicle(1000, 2.24, 1000), 1)
    engine = Engine(2.24e-3 / SLOT_GRAVITY_M_S2, 2.24e-3 / 9806.65 / EARTH_RATE_RAD_S)
    extremal = Extremal(
        tuple(np.multiply(plan.costates, costate_factors)), duration_factor * plan.duration_s * EARTH_RATE_RAD_S
    )
    problem = Problem((0.0, 0.0, 0.0, -math.radians(1)), engine, 0.0, 1e-11)
    assessment = interpreted(assess_profile)(allocate(Workspace), problem, extremal, Box(1e-5, 2e-5, 3e-5), 1.0, 1000.0)
    assert approve(SimpleNamespace(**limits), assessment) is verdict


@pytest.mark.parametrize(
    ("spoil", "verdict"),
    [
        (lambda memory, burn: burn, Reason.NONE),
        (lambda memory, burn: 0.99 * burn, Reason.NOT_CONVERGED),
        (
            lambda memory, burn: np.copyto(memory.transfer_work.table[:4], -memory.solution.steering.table[:4]) or burn,
            Reason.NOT_CONVERGED,
        ),
        (lambda memory, burn: math.nan, Reason.NOT_CONVERGED),
        (lambda memory, burn: setattr(memory.mission, "dry_mass_kg", 999.0) or burn, Reason.PROPELLANT_RESERVE),
        (lambda memory, burn: setattr(memory.mission, "floor_dr", -0.001) or burn, Reason.ALTITUDE_FLOOR),
    ],
)
def test_only_a_good_table_is_approved(spoil, verdict):
    plan = planned("trim")
    memory = plan._memory(plan.settings)
    memory.transfer_work.table = memory.solution.steering.table
    burn = spoil(memory, plan._steering.burn_s * memory.mission.rate_rad_s)
    assert approve(memory.mission, compiled(assess_plan)(memory, float(burn), 0)) is verdict


def test_a_transfers_corrector_cannot_approve_itself(monkeypatch):
    def boastful(transfer, work, burn, enough):
        return burn._replace(length=0.9 * burn.length), (0.0,) * 6, burn.start

    host = Host(transfer=planned("trim"), interpreted=True)
    host.cycle()
    monkeypatch.setattr(resolve, "correct", boastful)
    monkeypatch.setattr(resolve, "STRETCHES", (0.0,))
    monkeypatch.setattr(resolve, "convex_guess", lambda *_: (1.0, 1.0))
    assert host.guidance.resolve() is Reason.NOT_CONVERGED
