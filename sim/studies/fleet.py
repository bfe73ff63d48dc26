"""Plan or fly each satellite of a fleet. They do not disturb each other, so each is a job of its own."""

import dataclasses
from typing import Any, NamedTuple

from guidance import InfeasibleError
from sim.errors import InputError, excerpt
from sim.flight.loop import predict, require_no_bench_faults, simulate
from sim.kinds.station_keeping.keys import OFFSET_KEYS
from sim.kinds.table import mission_from
from sim.mission import AnyMission
from sim.outputs import wording
from sim.scenario.loading import Source
from sim.studies.dispersions import dispersed
from sim.studies.neighbours import Path, path_of
from sim.studies.spacing import Track, track_of

GOOD = ("planned", "arrived")


class Member(NamedTuple):
    summary: dict[str, Any]
    """It has at least a name and a status."""
    verdict: str
    track: Track | None = None
    path: Path | None = None


@dataclasses.dataclass(frozen=True)
class Fleet:
    satellites: list[Source]
    flies: bool
    run: int | None = None
    """Of each satellite's campaign."""

    @property
    def names(self) -> list[str]:
        return [satellite.tables["name"] for satellite in self.satellites]

    def mission(self, index: int) -> AnyMission:
        try:
            mission = mission_from(self.satellites[index])
            if self.flies:
                require_no_bench_faults(mission)
        except InputError as error:
            label = f"{self.satellites[index].path}: "
            raise InputError(
                str(error).replace(label, f"{label}satellite {excerpt(self.satellites[index].tables['name'])}: ")
            ) from None
        return mission

    def evaluate(self, index: int) -> Member:
        try:
            member = self._member(self.mission(index))
            return member._replace(summary=member.summary | self._offsets(index))
        except InfeasibleError as error:
            return self._failed(index, "infeasible", str(error))
        except InputError as error:
            return self._failed(index, "bad-input", str(error).replace(f"{self.satellites[index].path}: ", ""))

    def _offsets(self, index: int) -> dict[str, Any]:
        maneuver = self.satellites[index].tables["maneuver"]
        return {key: maneuver[key] for key in OFFSET_KEYS if key in maneuver}

    def lost(self, index: int) -> Member:
        return self._failed(index, "error", "its worker died")

    def _failed(self, index: int, status: str, reason: str) -> Member:
        return Member(
            {"name": self.satellites[index].tables["name"], "status": status, "error": reason}, f"No result: {reason}."
        )

    def _member(self, mission: AnyMission) -> Member:
        plan = mission.plan()
        if not (self.flies or mission.following):
            summary = {"name": mission.scenario.name, "status": "planned", **wording.plan_figures(plan)}
            return Member(summary | {"cautions": mission.cautions(plan)}, "Planned.")
        if not self.flies:  # A sequence's later plans are found by flying it with no errors.
            flight = predict(mission, plan)
            status = "planned" if flight.has_arrived else flight.summary["status"]
            return Member(flight.summary | {"status": status}, wording.verdict(flight))
        flight = simulate(mission if self.run is None else dispersed(mission, plan, self.run), plan)
        return Member(flight.summary, wording.verdict(flight), track_of(flight), path_of(flight))
