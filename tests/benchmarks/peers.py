"""The same shooting problem in other tools. Each is handed our first guess free and must reach our accuracy."""

import functools
import math

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import root

from guidance.compiler import compiled
from guidance.core.astro.engine import Engine
from guidance.core.maneuvers.station_change.solver.first_guess import convex_guess
from guidance.core.maneuvers.station_change.solver.problem import Problem
from guidance.core.maneuvers.station_change.solver.workspace import Workspace
from guidance.core.records import allocate
from tests.support.independent import EARTH_RATE_RAD_S, SLOT_GRAVITY_M_S2


class Shooting:
    """Unknowns: lambda_r, lambda_u, lambda_v and the time, with lambda_theta = +-1 as in the paper."""

    def __init__(self, move):
        self.angle = math.radians(move.delta_deg)
        self.acceleration = 1e-3 * move.thrust_n / SLOT_GRAVITY_M_S2
        self.flow = 1e-3 * move.thrust_n / 9806.65 / EARTH_RATE_RAD_S
        work = allocate(Workspace)
        work.evaluations_left = 10**6
        problem = Problem((0.0, 0.0, 0.0, -self.angle), Engine(self.acceleration, self.flow), 0.0, 1e-11)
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


@functools.cache
def _heyoka_integrator():
    """Compiled once, with the constants as parameters."""
    import heyoka

    state = heyoka.make_vars("r", "u", "v", "theta", "lambda_r", "lambda_u", "lambda_v")
    equations = rates(heyoka.time, state, *(heyoka.par[k] for k in range(3)), sqrt=heyoka.sqrt)
    return heyoka.taylor_adaptive(list(zip(state, equations, strict=True)), [1.0] * 7, tol=1e-10)


def with_heyoka(shooting):
    integrator = _heyoka_integrator()
    integrator.pars[:] = shooting.acceleration, shooting.flow, shooting.lambda_theta

    def fly(start, end):
        integrator.time, integrator.state[:] = 0.0, start
        integrator.propagate_until(end)
        return integrator.state

    return shooting.solve(fly)


def transcription(shooting, nodes_per_revolution, date=None):
    """Direct multiple shooting in CasADi, started on our first guess flown; returns the call that solves it.

    With no date the time is least. With one the propellant is, and the guess is tangential thrust-coast-thrust.
    """
    import casadi

    duration = date or shooting.guess[-1]
    nodes = max(nodes_per_revolution, round(nodes_per_revolution * duration / math.tau))
    state, control, step = casadi.SX.sym("state", 5), casadi.SX.sym("control", 2), casadi.SX.sym("step")

    def slope(state):
        (r, u, v, _, mass), (throttle, angle) = casadi.vertsplit(state), casadi.vertsplit(control)
        push = shooting.acceleration * throttle / mass
        radial, transverse = v * v / r - 1 / r**2 + push * casadi.sin(angle), -u * v / r + push * casadi.cos(angle)
        return casadi.vertcat(u, radial, transverse, v / r - 1, -shooting.flow * throttle)

    k1 = slope(state)
    k2 = slope(state + step / 2 * k1)
    k3 = slope(state + step / 2 * k2)
    advance = casadi.Function(
        "advance", [state, control, step], [state + step / 6 * (k1 + 2 * k2 + 2 * k3 + slope(state + step * k3))]
    )

    problem, start = casadi.Opti(), [1, 0, 1, 0, 1]
    states, controls, time = problem.variable(5, nodes + 1), problem.variable(2, nodes), problem.variable()
    problem.subject_to(states[:, 1:] == advance.map(nodes)(states[:, :-1], controls, time / nodes))
    problem.subject_to([states[:, 0] == start, states[:4, -1] == [1, 0, 1, shooting.angle]])
    middles = (np.arange(nodes) + 0.5) * duration / nodes
    if date:
        problem.subject_to([time == date, problem.bounded(0, controls[0, :], 1)])
        problem.minimize(casadi.sum2(controls[0, :]))
        leg = date / 2 - math.sqrt(date**2 / 4 - abs(shooting.angle) / (3 * shooting.acceleration))
        guess = [np.minimum(middles, date - middles) < leg, np.pi * ((middles < date / 2) == (shooting.angle > 0))]
    else:
        problem.subject_to(controls[0, :] == 1)
        problem.minimize(time)
        load = (shooting.acceleration, shooting.flow, shooting.lambda_theta)
        path = solve_ivp(
            rates, (0, duration), [1, 0, 1, 0, *shooting.guess[:3]], t_eval=middles, args=load, rtol=1e-8
        ).y
        guess = [np.ones(nodes), np.unwrap(np.arctan2(path[5], path[6]))]
    guess = np.array(guess, dtype=float)
    problem.set_initial(controls, guess)
    problem.set_initial(time, duration)
    problem.set_initial(
        states, casadi.horzcat(casadi.DM(start), advance.mapaccum(nodes)(start, guess, duration / nodes))
    )
    problem.solver("ipopt", {"expand": True, "print_time": False}, {"print_level": 0, "sb": "yes", "max_iter": 1000})

    def solve():
        """Seconds of flight, or with a date the share of the mass spent; None if it does not converge."""
        try:
            found = problem.solve()
        except RuntimeError:
            return None
        return 1 - found.value(states[4, -1]) if date else found.value(time) / EARTH_RATE_RAD_S

    return solve
