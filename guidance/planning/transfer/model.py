"""The flight code's own model of a transfer, as the ground solvers call it."""

import math
from typing import Any, NamedTuple

import numpy as np

from guidance.bodies import BODIES
from guidance.compiler import compiled
from guidance.core import entries
from guidance.core.executive.propulsion import engine_of
from guidance.core.records import Floats, allocate, cell_of
from guidance.core.transfer.equinoctial import Orbit
from guidance.core.transfer.estimator import path_at
from guidance.core.transfer.goal import miss_of, worst_share
from guidance.core.transfer.memory import TransferWorkspace
from guidance.core.transfer.replan import substeps_of, wanted_radius
from guidance.plans.transfer import TransferPlan
from guidance.settings import Settings
from guidance.snapshot import memory_from_transfer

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
    def __init__(self, request: TransferPlan, settings: Settings) -> None:
        self.memory = memory = memory_from_transfer(request, settings)
        self.mission, goal = memory.mission, memory.goal
        self._cells, self._mend = (
            (cell_of(memory), cell_of(allocate(TransferWorkspace))),
            compiled(entries.mend_transfer),
        )
        self._work: Any = np.asarray(self._cells[1])
        self._work_left = WORK
        self.engine = engine_of(self.mission, 1.0, request.vehicle.mass_kg)
        self.start = path_at(memory, self.mission.epoch_s).orbit
        self.floor = 1.0 + self.mission.floor_dr
        self.ceiling = BODIES[request.central_body].farthest_km / self.mission.radius_km
        self.guessed_burn, self.guessed_revolutions, self.mean_start = compiled(entries.guess_transfer)(*self._cells)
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
        work, cost = self._work, COSTS[0 if substeps else 2 if self.mission.surroundings.has_forces else 1]
        work["table"], work["wanted_radius"] = table, wanted_radius(self.memory, self.mean_start) * minds_floor
        work["evaluations_left"] = allowed = min(EVALUATIONS, self._work_left // cost)
        burn, miss, duration, end = self._mend(*self._cells, float(burn), substeps, enough)
        self._work_left -= cost * (allowed - int(work["evaluations_left"][0]))
        table, perigees, inverse_apogees = (work[name][0].copy() for name in ("table", "perigees", "inverse_apogees"))
        lowest_radius, ignitions = float(work["lowest_radius"][0]), float(work["ignitions"][0])
        return Trial(
            table, burn, substeps, np.array(miss), duration, end, perigees, inverse_apogees, lowest_radius, ignitions
        )

    def basis(self, trial: Trial) -> Floats:
        """Rows: changes of the costates that each turn the thrust of this trial by about a radian.

        Those of the plane are left out if the goal does not depend on it.
        """
        self.fly(trial.table, trial.burn, trial.substeps)
        compiled(entries.transfer_basis)(*self._cells, trial.burn, trial.substeps)
        goal = self.memory.goal
        return np.array(self._work["basis"][0][: None if goal.has_tilt or goal.has_node or goal.has_perigee else -2])

    def revolutions(self, trial: Trial) -> float:
        return float(trial.end.longitude - self.start.longitude) / math.tau
