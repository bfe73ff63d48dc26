"""The flight code's own model of a transfer, as the ground solvers call it."""

import math
from typing import Any, NamedTuple

import numpy as np

from guidance.bodies import BODIES
from guidance.compiler import compiled
from guidance.core.astro.engine import engine_of
from guidance.core.astro.equinoctial import Orbit
from guidance.core.codes import Reason
from guidance.core.maneuvers.transfer.goal import miss_of, worst_share
from guidance.core.maneuvers.transfer.ground import correct_table, guess, note_basis, validate_table
from guidance.core.maneuvers.transfer.resolve import substeps_of, wanted_radius
from guidance.core.navigation.estimator import estimated_orbit
from guidance.core.records import Floats, cell_of
from guidance.plans.transfer import TransferPlan

CONVERGED = 0.01  # of the tightest tolerances
EVALUATIONS = 20_000_000  # for one correction
# All the work for one plan, about a minute's. An evaluation costs so much averaged, flown, and under real forces.
WORK, COSTS = 3_000_000_000, (1, 5, 40)


class Trial(NamedTuple):
    """A steering table, and where it leads. Units are canonical."""

    table: Floats
    burn: float
    substeps: int
    """Of the averaged flight; 0 if every revolution was flown."""
    miss: Floats
    duration: float
    end: Orbit
    perigees: Floats
    inverse_apogees: Floats
    lowest_radius: float
    ignitions: float

    @property
    def arrives(self) -> bool:
        return bool(np.linalg.norm(self.miss) <= CONVERGED)


class Model:
    def __init__(self, request: TransferPlan) -> None:
        self.memory = memory = request._memory(request.settings)
        self.mission, goal = memory.mission, memory.goal
        self._cell = cell_of(memory)
        self._work: Any = np.asarray(self._cell)["transfer_work"]
        self._work_left = WORK
        self.engine = engine_of(self.mission, 1.0, request.vehicle.mass_kg)
        self.start = estimated_orbit(memory.estimate)
        self.floor = 1.0 + self.mission.floor_dr
        self.ceiling = BODIES[request.central_body].farthest_km / self.mission.radius_km
        self.guessed_burn, self.guessed_revolutions, self.mean_start = compiled(guess)(self._cell)
        # Optimisers count a miss against the change that the thrust makes, so that its derivatives are near 1.
        change = max(float(np.linalg.norm(self.miss_of(self.mean_start))), 1.0)
        self.miss_unit = min(change, 1.0 / self.mission.tolerance_eccentricity)
        self.guessed_table: Floats = self._work["table"][0].copy()
        is_circle, is_flat = goal.has_eccentricity and goal.eccentricity == 0.0, goal.has_tilt and goal.tilt == 0.0
        self.conditions = np.flatnonzero(
            [
                goal.has_axis,
                goal.has_eccentricity,
                goal.has_perigee or is_circle,
                goal.has_tilt,
                goal.has_node or is_flat,
            ]
        )
        """Which parts of a miss are not zero by definition."""

    def miss_of(self, orbit: Orbit) -> Floats:
        return np.array(miss_of(self.memory, orbit))

    def share_of_tolerance(self, orbit: Orbit) -> float:
        return worst_share(miss_of(self.memory, orbit))

    def substeps_for(self, burn: float) -> int:
        return substeps_of(self.mission, burn)

    def fly(self, table: Floats, burn: float, substeps: int) -> Trial:
        return self.correct(table, burn, substeps, math.inf)

    def correct(
        self, table: Floats, burn: float, substeps: int, enough: float = 0.1 * CONVERGED, *, minds_floor: bool = True
    ) -> Trial:
        """Once the work is spent, no flight arrives."""
        work, cost = self._work, COSTS[0 if substeps else 2 if self.mission.environment.has_forces else 1]
        work["table"], work["wanted_radius"] = table, wanted_radius(self.memory, self.mean_start) * minds_floor
        work["evaluations_left"] = allowed = min(EVALUATIONS, self._work_left // cost)
        burn, miss, duration, end = compiled(correct_table)(self._cell, float(burn), substeps, enough)
        self._work_left -= cost * (allowed - int(work["evaluations_left"][0]))
        table, perigees, inverse_apogees = (work[name][0].copy() for name in ("table", "perigees", "inverse_apogees"))
        lowest_radius, ignitions = float(work["lowest_radius"][0]), float(work["ignitions"][0])
        return Trial(
            table, burn, substeps, np.array(miss), duration, end, perigees, inverse_apogees, lowest_radius, ignitions
        )

    def is_approved(self, trial: Trial) -> bool:
        """Whether the validator finds that it arrives. The limits are judged afterwards, to give their figures."""
        self._work["table"] = trial.table
        return Reason(compiled(validate_table)(self._cell, trial.burn, trial.substeps)) is not Reason.NOT_CONVERGED

    def basis(self, trial: Trial) -> Floats:
        """Rows: changes of the costates that each turn the thrust of this trial by about a radian.

        Those of the plane are left out if the goal does not depend on it.
        """
        self.fly(trial.table, trial.burn, trial.substeps)
        compiled(note_basis)(self._cell, trial.burn, trial.substeps)
        goal = self.memory.goal
        return np.array(self._work["basis"][0][: None if goal.has_tilt or goal.has_node or goal.has_perigee else -2])

    def revolutions(self, trial: Trial) -> float:
        return float(trial.end.longitude - self.start.longitude) / math.tau
