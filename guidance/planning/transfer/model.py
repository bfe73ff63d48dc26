"""The flight code's own model of a transfer, as the ground solvers call it."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from guidance.bodies import BODIES
from guidance.compiler import compiled
from guidance.core.actuator.budget import revolution_budget, until_discharged_s
from guidance.core.actuator.duty import longest_on_s
from guidance.core.actuator.energy import length_of_s, shadow_from
from guidance.core.actuator.slew import half_turn_s
from guidance.core.astro.engine import engine_of
from guidance.core.astro.equinoctial import Orbit, mean_motion, read_orbit
from guidance.core.maneuvers.transfer.goal import Miss, longitude_error, miss_of, worst_share
from guidance.core.maneuvers.transfer.ground import assess_plan, correct_table, guess, note_basis
from guidance.core.maneuvers.transfer.memory import ARC_NODES, HALF_WIDTHS, SEGMENTS, SIDES
from guidance.core.maneuvers.transfer.resolve import substeps_of, wanted_radius
from guidance.core.navigation.estimate import estimated_orbit
from guidance.core.navigation.thrust import mean_gain
from guidance.core.records import Floats
from guidance.plans.transfer import TransferPlan

CONVERGED = 0.01  # of the tightest tolerances
EVALUATIONS = 20_000_000  # for one correction
# All the work for one plan, about a minute's. An evaluation costs so much averaged, flown, and under real forces.
WORK, COSTS = 3_000_000_000, (1, 5, 40)
NODE_ROWS = np.linspace(0, SEGMENTS - 1, ARC_NODES).round().astype(int)  # of a track
LEAST_GAP, REST_MARGIN = 0.02, 1.2  # between arcs
LEAST_ALLOWANCE_S = 1.0
# Of the thruster's limits. The rest is left for re-solves to widen the arcs by.
PLANNED_DUTY_SHARE, FLOWN_DUTY_SHARE = 0.85, 0.9


class Arcs(NamedTuple):
    """As the core's record of that name has them. They begin at the starting orbit's longitude."""

    table: Floats
    span: float
    follows_node: bool
    trim: Floats

    def half_widths(self) -> Floats:
        widening, slope, _ = self.trim.T
        return np.asarray(
            self.table[:, HALF_WIDTHS:] * np.exp(widening + slope * np.linspace([-1.0], [0.0], ARC_NODES))
        )

    def spanning(self, span: float) -> "Arcs":
        """Nearly the same arcs, tabulated over that span with their trim taken in."""
        nodes = np.linspace(0.0, 1.0, ARC_NODES)
        columns = np.hstack([self.centres(), np.minimum(self.half_widths(), math.pi)]).T
        table = np.transpose([np.interp(nodes * span / self.span, nodes, column) for column in columns])
        return Arcs(table, span, self.follows_node, 0.0 * self.trim)

    def centres(self) -> Floats:
        return np.asarray(self.table[:, :HALF_WIDTHS] + self.trim[:, -1])

    def gaps(self) -> Floats:
        """After each arc."""
        apart = np.diff(self.centres())
        return np.asarray(np.hstack([apart, math.tau - apart]) - self.half_widths().sum(axis=1, keepdims=True))


class Trial(NamedTuple):
    """A steering table, and where it leads. Units are canonical."""

    table: Floats
    arcs: Arcs | None
    length: float
    """That of the burn or, with arcs, the longitude that it sweeps."""
    burn: float
    spent: float
    """The time for which the mean thruster would fire on its propellant."""
    substeps: int
    """Of the averaged flight; 0 if every revolution was flown."""
    miss: Floats
    duration: float
    end_time: float
    """With any coast after the last cut-off."""
    first_longitude: float
    end: Orbit
    track: Floats
    perigees: Floats
    inverse_apogees: Floats
    lowest_radius: float
    ignitions: float

    @property
    def arrives(self) -> bool:
        return bool(np.linalg.norm(self.miss) <= CONVERGED)

    def mean_motions(self) -> Floats:
        """At each node of the arcs."""
        return np.array([mean_motion(read_orbit(self.track[row])) for row in NODE_ROWS])

    def longitude_rates(self, ahead: Floats | float = 0.0) -> Floats:
        """At each node, so far ahead of the centre of each arc."""
        assert self.arcs
        p, f, g, *_, perigee_turn, node_turn = self.track[NODE_ROWS].T[..., None]
        longitudes = self.arcs.centres() + ahead + (node_turn if self.arcs.follows_node else perigee_turn)
        return np.asarray((1.0 + f * np.cos(longitudes) + g * np.sin(longitudes)) ** 2 / p**1.5)


class Allowances(NamedTuple):
    """The seconds of thrust that the thruster's limits and the battery allow."""

    revolution_s: Floats
    burn_s: Floats


class Model:
    def __init__(self, request: TransferPlan, *, bounds_arcs: bool = False) -> None:
        self.bounds_arcs = bounds_arcs
        """The arcs are themselves to keep the longest burn, the duty and the battery's floor."""
        self.memory = memory = request._memory(request.settings)
        self.mission, goal = memory.mission, memory.goal
        self._work: Any = np.asarray(memory).reshape(1)["transfer_work"]
        self._work_left = WORK
        self.engine = engine_of(self.mission, mean_gain(self.mission, memory.navigator), request.vehicle.mass_kg)
        self.start = estimated_orbit(memory.navigator.estimate)
        self.floor = 1.0 + self.mission.floor_dr
        self.ceiling = BODIES[request.central_body].farthest_km / self.mission.radius_km
        self.guessed_burn, self.guessed_revolutions, self.mean_start = compiled(guess)(self.memory)
        # Optimisers count a miss against the change that the thrust makes, so that its derivatives are near 1.
        change = max(float(np.linalg.norm(self.miss_of(self.mean_start))), 1.0)
        self.miss_unit = min(change, 1.0 / memory.tolerances.eccentricity)
        self.guessed_table: Floats = self._work["table"][0].copy()
        is_circle, is_flat = goal.has_eccentricity and goal.eccentricity == 0.0, goal.has_tilt and goal.tilt == 0.0
        self.conditions = np.flatnonzero(
            [
                goal.has_axis or goal.perigee_radius > 0.0,
                goal.has_eccentricity,
                goal.has_perigee or is_circle,
                goal.has_tilt,
                goal.has_node or is_flat,
                goal.has_longitude,
            ]
        )
        """Which parts of a miss are not zero by definition."""
        self.miss_units = np.full(len(self.conditions), self.miss_unit)
        if goal.has_longitude:  # its size and longitude are held far more tightly than the rest
            self.miss_units[[0, -1]] *= memory.tolerances.eccentricity / memory.tolerances.axis
        self.has_wanted_perigee = goal.perigee_radius > 0.0 or (goal.has_axis and goal.has_eccentricity)
        self.due = math.inf
        """By which a transfer that coasts is to end."""
        self.anywhere = self
        """The same with the longitude left free."""
        if goal.has_longitude:
            self.anywhere = Model(replace(request, target_longitude_deg=None), bounds_arcs=bounds_arcs)

    @property
    def is_dated(self) -> bool:
        return self.due < math.inf

    def cost_of(self, trial: Trial) -> float:
        return trial.spent if trial.arcs and self.is_dated else trial.end_time

    def rest_angles(self, trial: Trial) -> Floats:
        """The longitude that the thruster needs after each arc, to rest and start up again."""
        assert trial.arcs
        limits = self.mission.limits
        rest_s = max(limits.min_off_s + limits.start_delay_s, half_turn_s(self.mission) + limits.settle_s)
        rates = trial.longitude_rates(trial.arcs.half_widths())
        return LEAST_GAP + np.minimum(REST_MARGIN * rest_s * self.mission.rate_rad_s * rates, 0.5 * math.pi)

    def allowances(self, trial: Trial) -> Allowances:
        """At each node of the arcs, from the budget that the scheduler has for such a revolution."""
        mission, rate, rows = self.mission, self.mission.rate_rad_s, []
        for row in NODE_ROWS:
            orbit, time = read_orbit(trial.track[row]), trial.end_time * (row + 1) / SEGMENTS
            period_s = math.tau / mean_motion(orbit) / rate
            shadow_s = length_of_s(shadow_from(mission, orbit, time))
            budget = revolution_budget(mission, mission.power.array_w, period_s, shadow_s, SIDES)
            longest_s = longest_on_s(mission.limits.max_on_s, mission.limits.duty_budget_s)
            rows.append((min(budget.duty_s, budget.energy_s), min(longest_s, until_discharged_s(mission, shadow_s))))
        return Allowances(*np.maximum(np.transpose(rows), LEAST_ALLOWANCE_S))

    def shares_of(self, trial: Trial, allowances: Allowances) -> Floats:
        """What each arc, and both together, take of what is allowed."""
        assert trial.arcs
        rates = np.minimum(trial.longitude_rates(), trial.mean_motions()[:, None])
        arcs_s = 2.0 * trial.arcs.half_widths() / rates / self.mission.rate_rad_s
        of_a_burn = arcs_s / allowances.burn_s[:, None]
        return np.concatenate([of_a_burn.ravel(), arcs_s.sum(axis=1) / allowances.revolution_s])

    def most_share(self, trial: Trial) -> float:
        """Of the time, for which two arcs in each revolution may be planned to fire on the way of that trial."""
        revolution_s, burn_s = self.allowances(trial)
        periods_s = math.tau / trial.mean_motions() / self.mission.rate_rad_s
        return PLANNED_DUTY_SHARE * float(np.minimum(np.minimum(revolution_s, SIDES * burn_s) / periods_s, 1.0).mean())

    def needs_rests(self, trial: Trial) -> bool:
        return bool(self.shares_of(trial, self.allowances(trial)).max() > FLOWN_DUTY_SHARE)

    def miss_of(self, orbit: Orbit) -> Floats:
        return np.array(miss_of(self.memory.goal, self.memory.tolerances, orbit))

    def share_of_tolerance(self, orbit: Orbit) -> float:
        """A station's longitude is not known from an orbit alone."""
        return worst_share(
            Miss(
                *miss_of(self.memory.goal, self.memory.tolerances, orbit),
                math.inf if self.memory.goal.has_longitude else 0.0,
            )
        )

    def longitude_error(self, trial: Trial) -> float:
        flown = self.fly(trial.table, trial.length, trial.substeps, trial.arcs)
        return float(longitude_error(self.mission, self.memory.goal, flown.end, flown.duration))

    def substeps_for(self, burn: float) -> int:
        return substeps_of(self.mission, self.memory.actuator.cycled_from_s, burn)

    def fly(self, table: Floats, length: float, substeps: int, arcs: Arcs | None = None) -> Trial:
        return self.correct(table, length, substeps, math.inf, arcs=arcs)

    def correct(
        self,
        table: Floats,
        length: float,
        substeps: int,
        enough: float = 0.1 * CONVERGED,
        *,
        arcs: Arcs | None = None,
        minds_floor: bool = True,
    ) -> Trial:
        """Once the work is spent, no flight arrives."""
        work, cost = self._work, COSTS[0 if substeps else 2 if self.mission.environment.has_forces else 1]
        self._load(table, arcs)
        work["wanted_radius"] = wanted_radius(self.mission, self.memory.goal, self.mean_start) if minds_floor else 0.0
        work["evaluations_left"] = allowed = min(EVALUATIONS, self._work_left // cost)
        length, trim, miss, first, end = compiled(correct_table)(self.memory, float(length), substeps, enough)
        self._work_left -= cost * (allowed - int(work["evaluations_left"][0]))
        arrays = {name: work[name][0].copy() for name in ("table", "track", "perigees", "inverse_apogees")}
        figures = {name: work[name][0].item() for name in ("end_time", "lowest_radius", "ignitions")}
        return Trial(
            arcs=arcs and arcs._replace(trim=np.array(trim)),
            length=length,
            burn=end.burnt,
            spent=end.spent,
            substeps=substeps,
            miss=np.array(miss),
            duration=end.time,
            first_longitude=first,
            end=end.orbit,
            **arrays,
            **figures,
        )

    def _load(self, table: Floats, arcs: Arcs | None) -> None:
        stored, self._work["table"] = self.memory.solution.arcs, table
        stored.span, stored.due = 0.0, self.due
        if arcs:
            stored.table, stored.span, stored.follows_node, stored.trim = arcs

    def is_approved(self, trial: Trial) -> bool:
        """Whether the validator finds that it arrives. The limits are judged afterwards, to give their figures."""
        self._load(trial.table, trial.arcs)
        return bool(compiled(assess_plan)(self.memory, trial.length, trial.substeps).is_converged)

    def basis(self, trial: Trial) -> Floats:
        """Rows: changes of the costates that each turn the thrust of this trial by about a radian.

        Those of the plane are left out if the goal does not depend on it.
        """
        self.fly(trial.table, trial.length, trial.substeps, trial.arcs)
        compiled(note_basis)(self.memory, trial.length, trial.substeps)
        goal = self.memory.goal
        return np.array(self._work["basis"][0][: None if goal.has_tilt or goal.has_node or goal.has_perigee else -2])

    def revolutions(self, trial: Trial) -> float:
        return (
            float(trial.end.longitude - (trial.first_longitude if trial.substeps else self.start.longitude)) / math.tau
        )
