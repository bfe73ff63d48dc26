"""The same shooting problem in other tools. Each is handed our first guess free and must reach our accuracy."""

import math

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import root

from guidance.compiler import compiled
from guidance.core.orbit.dynamics import Engine
from guidance.core.records import allocate
from guidance.core.solving.first_guess import convex_guess
from guidance.core.solving.problem import NO_DEADLINE, Problem
from guidance.core.workspace import Workspace
from tests.support.independent import EARTH_RATE_RAD_S, SLOT_GRAVITY_M_S2


class Shooting:
    """Unknowns: lambda_r, lambda_u, lambda_v and the time, with lambda_theta = +-1 as in the paper."""

    def __init__(self, move):
        self.angle = math.radians(move.delta_deg)
        self.acceleration = 1e-3 * move.thrust_n / SLOT_GRAVITY_M_S2
        self.flow = 1e-3 * move.thrust_n / 9806.65 / EARTH_RATE_RAD_S
        work = allocate(Workspace)
        work.evaluations_left = 10**6
        problem = Problem((0.0, 0.0, 0.0, -self.angle), Engine(self.acceleration, self.flow), 0.0, NO_DEADLINE)
        guess = compiled(convex_guess)(work, problem, 1)
        *costates, lambda_theta = guess.costates
        self.lambda_theta = math.copysign(1, lambda_theta)
        self.guess = [*np.divide(costates, abs(lambda_theta)), guess.duration]

    def solve(self, fly):
        """Seconds of flight, or None if it does not converge."""

        def miss(unknowns):
            *costates, duration = unknowns
            r, u, v, theta = fly([1, 0, 1, 0, *costates], duration)[:4]
            return r - 1, u, v - 1, theta - duration - self.angle

        found = root(miss, self.guess, tol=1e-9)
        return found.x[-1] / EARTH_RATE_RAD_S if max(abs(found.fun[:3])) < 1e-9 else None


def rates(t, state, acceleration, flow, lambda_theta, sqrt=math.sqrt):
    r, u, v, _, lambda_r, lambda_u, lambda_v = state
    push = acceleration / (1 - flow * t) / sqrt(lambda_u**2 + lambda_v**2)
    return (
        u,
        v * v / r - 1 / r**2 + push * lambda_u,
        -u * v / r + push * lambda_v,
        v / r,
        (lambda_u * (v * v - 2 / r) - lambda_v * u * v + lambda_theta * v) / r**2,
        lambda_v * v / r - lambda_r,
        (lambda_v * u - 2 * lambda_u * v - lambda_theta) / r,
    )


def with_scipy(shooting):
    load = (shooting.acceleration, shooting.flow, shooting.lambda_theta)
    return shooting.solve(
        lambda start, end: solve_ivp(rates, (0, end), start, "DOP853", args=load, rtol=1e-10, atol=1e-10).y[:, -1]
    )
