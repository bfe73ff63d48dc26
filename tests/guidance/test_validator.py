import math

import numpy as np
import pytest

from guidance import Reason, Vehicle, plan_station_change
from guidance.compiler import interpreted
from guidance.core.orbit.dynamics import Engine
from guidance.core.orbit.elements import Box
from guidance.core.records import allocate
from guidance.core.solving.problem import NO_DEADLINE, Problem, on_off
from guidance.core.solving.validator import Limits, validate
from guidance.core.workspace import Workspace
from tests.support.independent import EARTH_RATE_RAD_S, SLOT_GRAVITY_M_S2

LIMITS = Limits(Box(1e-5, 2e-5, 3e-5), share=1.0, spendable=1.0, floor_dr=-1.0)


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
        ((1, 1, 1, 1), 1, LIMITS._replace(spendable=0.008), Reason.PROPELLANT_RESERVE),
        ((1, 1, 1, 1), 1, LIMITS._replace(floor_dr=-0.001), Reason.ALTITUDE_FLOOR),
    ],
)
def test_only_a_good_programme_is_approved(costate_factors, duration_factor, limits, verdict):
    plan = plan_station_change(Vehicle(1000, 2.24, 1000), 1)
    engine = Engine(2.24e-3 / SLOT_GRAVITY_M_S2, 2.24e-3 / 9806.65 / EARTH_RATE_RAD_S)
    extremal = on_off(
        tuple(np.multiply(plan.costates, costate_factors)), duration_factor * plan.duration_s * EARTH_RATE_RAD_S
    )
    problem = Problem((0.0, 0.0, 0.0, -math.radians(1)), engine, 0.0, NO_DEADLINE, 1e-11)
    assert interpreted(validate)(allocate(Workspace), problem, extremal, limits)[0] is verdict
