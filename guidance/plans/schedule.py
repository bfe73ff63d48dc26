"""The burns that the scheduler has planned, as a plan keeps them."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from guidance.core.mission import Mission
from guidance.core.scheduling.dated.solution import Scheduled
from guidance.core.scheduling.schedule import CONDITIONS, DIRECTION, MAX_ARCS
from guidance.formats.layouts import Fields


@dataclass(frozen=True)
class PlannedSchedule:
    """Times are canonical."""

    end: float = 0.0
    """It is 0 in a plan that has no schedule."""
    listed_until: float = 0.0
    """The end of the first burns, if only those are listed. Otherwise 0."""
    multipliers: tuple[float, ...] = (0.0,) * CONDITIONS
    arcs: tuple[tuple[float, ...], ...] = ()

    @classmethod
    def found_in(cls, solution: Scheduled) -> Self:
        burns, schedule = solution.burns, solution.burns.schedule
        arcs = tuple(map(tuple, schedule.arcs[: schedule.count].tolist()))
        listed_until = float(burns.arrival) if burns.is_partial else 0.0
        return cls(float(schedule.end), listed_until, tuple(schedule.multipliers.tolist()), arcs)

    @classmethod
    def from_fields(cls, fields: Fields, arcs_key: str) -> Self:
        arcs = fields.get(arcs_key, ())
        if arcs and (len(arcs) > MAX_ARCS or min(np.diff([0.0, *np.ravel(np.array(arcs)[:, :DIRECTION])])) < 0.0):
            raise ValueError("it has too many arcs, or they are out of order")
        multipliers = fields.get("multipliers", cls.multipliers)
        return cls(fields.get("schedule_end", 0.0), fields.get("listed_until", 0.0), multipliers, arcs)

    def as_fields(self, arcs_key: str) -> Fields:
        times = {"schedule_end": self.end, "listed_until": self.listed_until}
        return times | {"multipliers": self.multipliers, "arc_count": len(self.arcs), arcs_key: self.arcs}

    def describe(self, solution: Scheduled, mission: Mission, duration_s: float, log_mass_ratio: float) -> float:
        """Fill in the solution at start-up. Returns the seconds that its burns cover."""
        burns, schedule, rate = solution.burns, solution.burns.schedule, mission.rate_rad_s
        schedule.count, schedule.end, schedule.multipliers = len(self.arcs), self.end, np.array(self.multipliers)
        schedule.arcs[: schedule.count] = np.reshape(self.arcs, (-1, DIRECTION + 3))
        burns.arrival, burns.is_partial = self.listed_until or duration_s * rate, self.listed_until > 0.0
        burns.solved_s = mission.epoch_s
        solution.expected.gain = np.array([1.0, 0.0])
        solution.expected.delta_v = mission.exhaust_speed_m_s * log_mass_ratio / (1e3 * mission.radius_km * rate)
        return self.listed_until / rate or duration_s
