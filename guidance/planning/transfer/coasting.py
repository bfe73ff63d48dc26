"""The transfer that coasts: its arcs are guessed from the fastest one's primer, and optimised with its costates."""

import math
from collections.abc import Iterator

import numpy as np

from guidance.core.astro.equinoctial import levers, mean_motion, primer, read_orbit
from guidance.core.maneuvers.transfer.memory import ELEMENTS, HALF_WIDTHS, SIDES, TRIMS
from guidance.core.maneuvers.transfer.path import path_at, unturned
from guidance.core.records import Floats
from guidance.planning.transfer.law import NARROWEST
from guidance.planning.transfer.model import NODE_ROWS, Arcs, Model, Trial
from guidance.planning.transfer.suboptimal import ROUGHLY, at_station, averaged_arrivals, improved, keeps_limits

SETTLED = 2e-5  # of the propellant
ANGLES = np.linspace(0.0, math.tau, 180, endpoint=False)
EVEN, EVEN_IF_BOUNDED = 0.01, 0.3  # a primer that varies by less round the orbit gets two like arcs
SHORTEST_ARC_S, ARCS_IN_SHORTEST_BURNS = 60.0, 1.5
# Taking more than so many times the least saves under 1 %, and only adds ignitions; but a few revolutions always pay.
MOST_SLOWING, FEW_REVOLUTIONS = 20.0, 2.0
SMALL_SHARE = 0.03  # of the wider arc
SHORT_REVOLUTIONS, SHORT_UNDER_REAL_FORCES = 12.0, 6.0  # up to so many, each one is flown in the optimisation


def solve_coasting(model: Model, date: float) -> Trial | None:
    """Averaged, if it takes many revolutions. None if no arcs arrive by the date."""
    free = model.anywhere
    steady = next(averaged_arrivals(free), None) or free.fly(free.guessed_table, free.guessed_burn, 1)
    if not np.isfinite(steady.miss).all():
        return None
    model.due = free.due = min(date, _longest_of_use(model, steady)) if date < math.inf else date
    short = SHORT_UNDER_REAL_FORCES if model.mission.environment.has_forces else SHORT_REVOLUTIONS
    for guess in _guesses(free, steady):
        best = improved(free, guess, SETTLED)
        if not (keeps_limits(free, best) and (trial := at_station(model, best, SETTLED))):
            continue
        trial = _rounded(model, trial)
        if model.revolutions(trial) > short:
            return trial
        if flown := _flown(model, trial):
            return flown
    return None


def _longest_of_use(model: Model, steady: Trial) -> float:
    period, rate = math.tau / mean_motion(steady.end), model.mission.rate_rad_s
    shortest = ARCS_IN_SHORTEST_BURNS * max(model.mission.limits.min_on_s, SHORTEST_ARC_S) * rate
    longest = steady.burn / (SIDES * shortest) * period
    if model.memory.goal.has_longitude:  # it may need the time to drift
        return math.inf
    return max(min(longest, MOST_SLOWING * steady.duration), steady.duration + FEW_REVOLUTIONS * period)


def _guesses(model: Model, steady: Trial) -> Iterator[Trial]:
    """Wider arcs are nearer to the transfer that is known to arrive, and the optimiser can narrow them."""
    slowing = model.due / steady.duration if model.is_dated else 2.0
    if model.bounds_arcs and not model.is_dated:
        slowing = 1.0 / model.most_share(steady)
    for share in (1.0, 0.5, 0.1):
        length = math.tau * model.revolutions(steady) * slowing**share
        arcs = _arcs_along(model, steady, 0.9 / max(slowing**share, 1.0), length)
        substeps = model.substeps_for(steady.duration * slowing**share)
        if (trial := model.correct(steady.table, length, substeps, arcs=arcs, minds_floor=False)).arrives:
            yield trial


def _arcs_along(model: Model, steady: Trial, duty: float, span: float) -> Arcs:
    """Over that share of each revolution in which thrust is worth most, about the two highest peaks."""
    costates = np.linalg.norm(steady.table[:, 1:3]), np.linalg.norm(steady.table[:, 3:ELEMENTS])
    follows_node = bool(costates[1] > 2.0 * costates[0]) and math.hypot(steady.end.f, steady.end.g) < 0.1
    worths, times = np.transpose([_worth_round(model, steady, row, follows_node) for row in NODE_ROWS], (1, 0, 2))
    mean = worths.mean(axis=0)
    first = ANGLES[mean.argmax()]
    evening = (EVEN_IF_BOUNDED if model.bounds_arcs else EVEN) * np.cos(2.0 * (ANGLES - first))
    mean, worths = mean + evening, worths + evening
    is_peak = (mean > np.roll(mean, 1)) & (mean > np.roll(mean, -1)) & (np.cos(ANGLES - first) < 0.0)
    second = ANGLES[np.where(is_peak, mean, -np.inf).argmax()] if is_peak.any() else first + math.pi
    is_first, rows = np.cos(ANGLES - first) > np.cos(ANGLES - second), []
    for worth, time in zip(worths, times, strict=True):
        order = np.argsort(-worth)
        on = np.empty_like(time)
        on[order] = np.clip((duty - np.cumsum(time[order])) / time[order] + 1.0, 0.0, 1.0)
        halves = np.array([on @ is_first, on @ ~is_first]) * math.pi / len(ANGLES)
        rows.append([first, first + (second - first) % math.tau, *np.maximum(halves, 0.05 * halves.max())])
    return Arcs(np.array(rows), span, follows_node, np.zeros((SIDES, TRIMS)))


def _worth_round(model: Model, steady: Trial, row: int, follows_node: bool) -> tuple[Floats, Floats]:
    """At each angle, the worth of thrust over its greatest, and the share of the time."""
    orbit, (perigee_turn, node_turn) = read_orbit(steady.track[row]), steady.track[row, -2:]
    costates = unturned(tuple(steady.table[row, :ELEMENTS]), path_at(orbit, 0.0, perigee_turn, node_turn))
    longitudes, thrusters = ANGLES + (node_turn if follows_node else perigee_turn), model.mission.thrusters
    c, s = np.cos(longitudes), np.sin(longitudes)
    primers = np.array([primer(levers(orbit, *at), costates) for at in zip(c, s, strict=True)])
    worth = np.linalg.norm(primers, axis=1)
    if thrusters.count:
        worth = (primers @ thrusters.directions[: thrusters.count].T).max(axis=1)
    time = (1.0 + orbit.f * c + orbit.g * s) ** -2.0
    return worth / abs(worth).max(), time / time.sum()


def _rounded(model: Model, trial: Trial) -> Trial:
    """Arcs too short to be worth an ignition are dropped, and the others made long enough for the thruster."""
    assert trial.arcs
    table, halves = trial.arcs.table.copy(), trial.arcs.half_widths()
    least = 0.5 * model.mission.limits.min_on_s * model.mission.rate_rad_s * trial.longitude_rates()
    is_dropped = halves < np.maximum(
        0.5 * least, np.maximum(2.0 * NARROWEST, SMALL_SHARE * halves.max(axis=1)[:, None])
    )
    is_dropped[-1] &= len(model.conditions) <= SIDES
    for kept in (np.maximum(halves, least), halves):
        table[:, HALF_WIDTHS:] *= np.where(is_dropped, 0.0, kept / halves)
        rounded = model.correct(trial.table, trial.length, trial.substeps, arcs=trial.arcs._replace(table=table))
        if rounded.arrives and keeps_limits(model, rounded):
            return rounded
        table = trial.arcs.table.copy()
    return trial


def flown_arrivals(model: Model, averaged: Trial) -> Iterator[Trial]:
    """The same arcs flown one by one. How many fit before the date depends on where the last falls."""
    for more in (0.0, -0.25, 0.25, -0.5):
        length = averaged.length + more * min(math.tau, averaged.length)
        trial = model.correct(averaged.table, length, 0, arcs=averaged.arcs)
        if trial.arrives:
            yield trial


def _flown(model: Model, averaged: Trial) -> Trial | None:
    trials = (improved(model, trial, ROUGHLY) for trial in flown_arrivals(model, averaged))
    return next((trial for trial in trials if keeps_limits(model, trial)), None)
