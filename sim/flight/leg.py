"""The record of one manoeuvre of a flight, on its own clock."""

from typing import Any

from guidance import Telemetry
from guidance.constants import DAY_S
from guidance.plans.base import AnyPlan
from sim.flight.estimation import EstimationRecord
from sim.flight.limits import Finding, LimitsJudge
from sim.flight.result import Flight, Record
from sim.flight.selection import Selection
from sim.mission import AnyMission
from sim.orbits.frames import Floats
from sim.truth.satellite import Satellite

KEPT_WHOLE_S = 1.1 * DAY_S  # late navigation is taken from the record
_COUNTS = ("resolves", "failed_resolves", "rejected_states")


class Leg:
    def __init__(
        self, mission: AnyMission, plan: AnyPlan, satellite: Satellite, selection: Selection, telemetry: Telemetry
    ) -> None:
        self.mission, self.plan, self.start_s, self.telemetry = mission, plan, satellite.time_s, telemetry
        self._satellite, self._first_telemetry = satellite, telemetry
        self.devices, self._selection = mission.devices, selection
        self._world = mission.world() if self.start_s else satellite.world
        self.referee = mission.referee(plan, self._world)
        self.estimation = EstimationRecord(plan.duration_s, self.start_s)
        self._seen_s = self._thinned_s = self.start_s

    def digest(self, judge: LimitsJudge) -> None:
        """Show the judge and the referee what has been flown, and thin the record of it."""
        satellite = self._satellite
        rows, _ = satellite.record(self._seen_s, satellite.time_s)
        output, selection = satellite.take_output(), self._selection
        judge.note_output(output, selection.at(output.start_s))
        judge.note_path(rows, self.plan.min_altitude_km)
        judge.note_shadows(rows, satellite.world)
        rows[:, 0] -= self.start_s
        self.referee.note(rows)
        self._seen_s = satellite.time_s
        if self.referee.spacing_s:
            self._thinned_s = satellite.thin(self._thinned_s, satellite.time_s - KEPT_WHOLE_S, self.referee.spacing_s)

    def result(
        self, events: list[dict[str, Any]], findings: list[Finding], charges: Floats, stopped_by: str | None
    ) -> Flight:
        """Up to its last digest, with these events and findings as its own. `charges` are the whole flight's."""
        trajectory, thrust = self._satellite.record(self.start_s, self._seen_s)
        fired = self._selection.at(thrust[:, 0])
        trajectory[:, 0] -= self.start_s
        thrust[:, 0] -= self.start_s
        own = [
            event | {key: event[key] - self.start_s for key in ("t_s", "arrival_s") if key in event} for event in events
        ]
        counts = {name: getattr(self.telemetry, name) - getattr(self._first_telemetry, name) for name in _COUNTS}
        telemetry = self.telemetry._replace(**counts)
        findings = [finding._replace(time_s=finding.time_s - self.start_s) for finding in findings]
        charges = charges[(charges[:, 0] >= self.start_s) & (charges[:, 0] <= self._seen_s)] - (self.start_s, 0.0, 0.0)
        record = Record(self._world, trajectory, thrust, fired, own, telemetry, self.estimation, findings, charges)
        return Flight(self.mission, self.plan, record, self.referee, stopped_by)
