"""The state and costate equations of one leg, and their integration. All of this is compiled.

A point is (r, v, ln m, lambda_r, lambda_v, lambda_w), where w = c ln m is what is maximised. With the primer's length
q = |lambda_v| / lambda_w and the greatest acceleration a = A / (m r^2), the Hamiltonian is

    H = lambda_r . v - lambda_v . r / r^3 + a lambda_w gain(q),    gain(q) = max(q - 1, 0),    throttle = gain'(q)

and q - 1 is the switching function. Smoothing rounds the corner of gain(q), lets the throttle pass 1 at a price, and
loosens the hold of the mass on the acceleration. Each smoothed problem is a true optimal control problem of its own,
so its costates are still the exact sensitivities of its result.
"""

import math
from typing import NamedTuple

from guidance.core.records import Matrix
from guidance.planning.rendezvous.units import Floats

POINT_SIZE = 14
POSITION, VELOCITY, STATE, LOG_MASS = slice(0, 3), slice(3, 6), slice(0, 6), 6
COSTATE, PRIMER, MASS_COSTATE = slice(7, 13), slice(10, 13), 13
SCRATCH_SHAPE = (5, POINT_SIZE)

NEAREST_SUN = 0.1
LONGEST_PRIMER = 1e4
OVERDRIVE = 0.3
MAX_STEPS = 100_000
SWITCH_ITERATIONS = 40
STEPS_ACROSS_CORNER = 2.0


class Model(NamedTuple):
    acceleration: float
    """At unit distance and mass."""
    exhaust_speed: float
    smoothing: float
    """From 1, which is nearly the least-energy problem, to 0, which is the real one."""
    step: float
    """At unit distance."""
    typical_mass: float


def primer_length(point: Floats) -> float:
    px, py, pz = point[PRIMER]
    return float(math.sqrt(px * px + py * py + pz * pz + 1e-60) / point[MASS_COSTATE])


def throttle_and_gain(q: float, smoothing: float, is_on: bool) -> tuple[float, float]:
    if smoothing == 0.0:
        return (1.0, q - 1.0) if is_on else (0.0, 0.0)
    rounding, overdrive = smoothing * smoothing, OVERDRIVE * smoothing * smoothing * smoothing
    below, above = math.sqrt((q - 1.0) * (q - 1.0) + rounding), math.sqrt((q + 1.0) * (q + 1.0) + rounding)
    throttle = 0.5 * ((q - 1.0) / below + (q + 1.0) / above) + overdrive * q
    return throttle, 0.5 * (below + above + overdrive * q * q) - math.sqrt(1.0 + rounding)


def rates(point: Floats, model: Model, is_on: bool, out: Floats) -> float:
    """Write the point's rate to `out`, and return the Hamiltonian."""
    x, y, z, vx, vy, vz, log_mass, lx, ly, lz, px, py, pz, lw = point
    inverse_r2 = 1.0 / (x * x + y * y + z * z)
    gravity, q = inverse_r2 * math.sqrt(inverse_r2), primer_length(point)
    throttle, gain = throttle_and_gain(q, model.smoothing, is_on)
    mass = math.exp(log_mass)
    felt_mass = mass + model.smoothing * (model.typical_mass - mass)
    greatest = model.acceleration * inverse_r2 / felt_mass
    push, reward, outward = greatest * throttle / (q * lw), greatest * lw * gain, px * x + py * y + pz * z
    radial = (2.0 * reward - 3.0 * gravity * outward) * inverse_r2
    out[0], out[1], out[2] = vx, vy, vz
    out[3], out[4], out[5] = push * px - gravity * x, push * py - gravity * y, push * pz - gravity * z
    out[LOG_MASS] = -greatest * (throttle * q - gain) / model.exhaust_speed
    out[7], out[8], out[9] = gravity * px + radial * x, gravity * py + radial * y, gravity * pz + radial * z
    out[10], out[11], out[12] = -lx, -ly, -lz
    out[MASS_COSTATE] = reward * (1.0 - model.smoothing) * mass / (felt_mass * model.exhaust_speed)
    return float(lx * vx + ly * vy + lz * vz - gravity * outward + reward)


def runge_kutta(start: Floats, step: float, model: Model, is_on: bool, scratch: Matrix, end: Floats) -> None:
    for stage in range(4):
        ahead = step if stage == 3 else 0.5 * step
        for i in range(POINT_SIZE):
            end[i] = start[i] + ahead * scratch[stage - 1, i] if stage else start[i]
        rates(end, model, is_on, scratch[stage])
    for i in range(POINT_SIZE):
        end[i] = start[i] + step / 6.0 * (scratch[0, i] + 2.0 * (scratch[1, i] + scratch[2, i]) + scratch[3, i])


def step_at(point: Floats, model: Model) -> float:
    """Shorter near the Sun and across a rounded switch. It varies smoothly, so that flights can be differenced."""
    x, y, z, _, _, _, _, lx, ly, lz, px, py, pz, lw = point
    r2 = x * x + y * y + z * z
    pace2 = 1.0 / (model.step * model.step * r2 * math.sqrt(r2))
    if model.smoothing > 0.0:
        q = primer_length(point)
        closing = STEPS_ACROSS_CORNER * (lx * px + ly * py + lz * pz) / (lw * lw * (1.0 + q))
        pace2 += 4.0 * closing * closing / ((q - 1.0) * (q - 1.0) + model.smoothing * model.smoothing)
    return 1.0 / math.sqrt(pace2)


def step_to_switch(start: Floats, step: float, model: Model, is_on: bool, scratch: Matrix, end: Floats) -> float:
    """Bisect for the switch within the step, and leave `end` just past it."""
    before, after = 0.0, step
    for _ in range(SWITCH_ITERATIONS):
        middle = 0.5 * (before + after)
        runge_kutta(start, middle, model, is_on, scratch, end)
        before, after = (middle, after) if (primer_length(end) > 1.0) == is_on else (before, middle)
    runge_kutta(start, after, model, is_on, scratch, end)
    return after


def fly(point: Floats, duration: float, model: Model, scratch: Matrix, switches: Floats) -> tuple[float, float, int]:
    """Advance the point in place, and note the times of as many switches as there is room for.

    Returns the longitude swept (NaN if the flight is lost), the Hamiltonian at the end, and the number of switches.
    """
    ahead, time, turns, count = scratch[4], 0.0, 0, 0
    first_longitude, is_on = math.atan2(point[1], point[0]), primer_length(point) > 1.0
    for _ in range(MAX_STEPS):
        x, y, z = point[POSITION]
        if not (x * x + y * y + z * z > NEAREST_SUN * NEAREST_SUN and primer_length(point) < LONGEST_PRIMER):
            break
        if time >= duration:
            return math.atan2(y, x) - first_longitude + math.tau * turns, rates(point, model, is_on, ahead), count
        step = min(step_at(point, model), duration - time)
        runge_kutta(point, step, model, is_on, scratch, ahead)
        if model.smoothing == 0.0 and (primer_length(ahead) > 1.0) != is_on:
            step, is_on = step_to_switch(point, step, model, is_on, scratch, ahead), not is_on
            if count < len(switches):
                switches[count] = time + step
            count += 1
        if x < 0.0 and (y < 0.0) != (ahead[1] < 0.0):
            turns += -1 if y < 0.0 else 1
        time = duration if step == duration - time else time + step
        for i in range(POINT_SIZE):
            point[i] = ahead[i]
    return math.nan, math.nan, count
