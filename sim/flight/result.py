"""A finished flight, judged on the true state."""

import math
from collections.abc import Sequence
from enum import Enum
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from guidance import Mode, Reason, Telemetry
from guidance.plans.base import AnyPlan
from guidance.settings import PLANE_TOLERANCE_DEG
from sim.devices import Selected
from sim.flight.estimation import EstimationRecord
from sim.flight.limits import Finding, sentences
from sim.flight.means import described_elements, is_low_and_round
from sim.flight.selection import true_thruster
from sim.mission import AnyMission, Check, Miss, Referee
from sim.orbits.frames import Floats
from sim.truth.satellite import THRUST_COLUMNS
from sim.truth.world import World

NOTABLY_LATE = 1.01
SAME_TIME_S = 1e-3
DELTA_V_PARTS = ("radial_delta_v_m_s", "east_west_delta_v_m_s", "north_south_delta_v_m_s")


def slug(code: Enum) -> str:
    return code.name.lower().replace("_", "-")


class Record(NamedTuple):
    world: World
    trajectory: Floats
    thrust: Floats
    selected: Selected
    events: list[dict[str, Any]]
    telemetry: Telemetry
    estimation: EstimationRecord
    findings: list[Finding]
    charges: Floats
    """The battery's record, which has no rows if there is none."""


class Flight:
    def __init__(
        self, mission: AnyMission, plan: AnyPlan, record: Record, referee: Referee, stopped_by: str | None
    ) -> None:
        self.mission, self.plan, self.referee, self._stopped_by = mission, plan, referee, stopped_by
        self.world, self.trajectory, self.thrust, self.selected, self.events, *_ = record
        self._telemetry, self.estimation, self._findings = record.telemetry, record.estimation, record.findings
        self.charges, self.tolerances = record.charges, plan._tolerances(mission.settings)

    @property
    def legs(self) -> Sequence["Flight"]:
        """Its manoeuvres, each on its own clock."""
        return (self,)

    @cached_property
    def _miss(self) -> Miss:
        return self.referee.miss()

    @cached_property
    def checks(self) -> list[Check]:
        miss, tolerances, (title, key) = self._miss, self.tolerances, self.mission.ANGLE_ERROR
        plane_deg = self.mission.settings.plane_tolerance_deg or PLANE_TOLERANCE_DEG
        inclination = Check("Inclination", "inclination_error_deg", miss.inclination_deg, plane_deg)
        return [
            Check(miss.angle_title or title, key, miss.angle_deg, tolerances.angle_deg),
            Check(
                "Semi-major axis", "semi_major_axis_error_km", miss.semi_major_axis_km, tolerances.semi_major_axis_km
            ),
            Check("Eccentricity", "eccentricity_error", miss.eccentricity, tolerances.eccentricity),
            *[inclination] * (inclination.error is not None),
            *miss.more,
        ]

    @cached_property
    def summary(self) -> dict[str, Any]:
        telemetry = self._telemetry
        end_s, *_, final_mass_kg = self.trajectory[-1].tolist()
        mass_kg = float(self.trajectory[0, -1])
        return {
            "name": self.mission.scenario.name,
            "status": self._status(),
            "epoch_utc": self.mission.start.epoch_utc,
            "duration_s": end_s,
            "arrival_utc": self.mission.start._epoch.iso(end_s),
            "propellant_kg": mass_kg - final_mass_kg,
            "delta_v_m_s": float(self.delta_v_m_s.sum()),
            **self._parts_of_delta_v(),
            "final_mass_kg": final_mass_kg,
            "final_eccentricity": self._miss.own_eccentricity,
            "final_eccentricity_kind": "mean"
            if self.world.has_forces and not self._miss.is_osculating
            else "osculating",
            **self._low_orbit_elements(),
            **{check.key: check.error for check in self.checks},
            **self._miss.extras,
            **self.mission.path_summary(self.world, self.trajectory),
            "ignitions": int(np.count_nonzero(self._is_ignition)),
            "thrusters": self._use_of_thrusters(),
            **self._use_of_battery(),
            "resolves": telemetry.resolves,
            "failed_resolves": telemetry.failed_resolves,
            "rejected_states": telemetry.rejected_states,
            "estimated_thrust_scale": telemetry.thrust_scale,
            "within_three_sigma": self.estimation.share_within_three_sigma(),
            "most_evaluations": telemetry.most_evaluations,
            "planned_duration_s": self.plan.duration_s,
            "planned_ignitions": self.plan.ignitions,
            "planned_propellant_kg": self.plan.propellant_kg,
            "broken_limits": self._broken_limits(),
            "cautions": [
                *sentences(self._findings),
                *self.mission.cautions(self.plan),
                *self._lateness(end_s),
                *self._miss.cautions,
            ],
        }

    @cached_property
    def is_firing(self) -> NDArray[np.bool_]:
        """For each row of `thrust`, as are the next two."""
        return np.asarray(self.thrust[:, THRUST_COLUMNS.index("thrust_n")] > 0.0)

    @property
    def _is_ignition(self) -> NDArray[np.bool_]:
        return np.asarray(np.diff(self.is_firing.astype(int), prepend=0) > 0)

    @cached_property
    def delta_v_m_s(self) -> Floats:
        errors, (devices, numbers) = self.mission.scenario.errors, self.selected
        speeds_m_s = np.array([true_thruster(device, errors).exhaust_speed_m_s for device in devices])
        mass_kg = self.trajectory[:, -1]
        return np.asarray(speeds_m_s[numbers] * np.log1p(-np.diff(mass_kg) / mass_kg[1:]))

    @property
    def delta_v_by_direction_m_s(self) -> Floats:
        """The sizes of its parts in RTN. They add up to more than the whole, unless each burn is along one axis."""
        return np.asarray(self.delta_v_m_s[:, None] * abs(self.thrust[:, THRUST_COLUMNS.index("radial") :]))

    def _parts_of_delta_v(self) -> dict[str, float]:
        if not self.mission.is_on_the_belt:
            return {}
        return dict(zip(DELTA_V_PARTS, self.delta_v_by_direction_m_s.sum(axis=0).tolist(), strict=True))

    def _low_orbit_elements(self) -> dict[str, Any]:
        end_s, state = float(self.trajectory[-1, 0]), self.trajectory[-1, 1:]
        if not is_low_and_round(self.world, state):
            return {}
        return {"final_elements": described_elements(self.world, end_s, state)}

    def _use_of_thrusters(self) -> list[dict[str, Any]]:
        duration_s, used_kg = self.thrust[:, THRUST_COLUMNS.index("duration_s")], -np.diff(self.trajectory[:, -1])
        names, uses = self.selected.each_row("name"), []
        for name in dict.fromkeys(device.name for leg in self.legs for device in leg.mission.devices):
            rows = self.is_firing & (names == name)
            hours, starts = float(duration_s[rows].sum()) / 3600.0, int(np.count_nonzero(self._is_ignition[rows]))
            use = {"name": name, "hours": hours, "starts": starts, "propellant_kg": float(used_kg[rows].sum())}
            uses.append(use | {"ends_set_aside": self._ends_set_aside(name)})
        return uses

    def _use_of_battery(self) -> dict[str, float]:
        return {"lowest_charge": float(self.charges[:, -1].min())} if len(self.charges) else {}

    def _ends_set_aside(self, name: str) -> bool:
        changes = ("thruster-set-aside", "thruster-put-back")
        own = [event["event"] for event in self.events if event["event"] in changes and event["thruster"] == name]
        return own[-1:] == ["thruster-set-aside"]

    def _broken_limits(self) -> list[str]:
        own = {limit for leg in self.legs for limit in leg._miss.broken_limits}
        return sorted(own | {finding.limit for finding in self._findings if not finding.is_excused})

    def _lateness(self, end_s: float) -> list[str]:
        date_s = self.mission.date_s(self.plan)
        is_late = end_s > NOTABLY_LATE * date_s > 0.0
        return [f"The flight ended {(end_s - date_s) / 3600.0:.1f} hours after its date."] * is_late

    @property
    def has_arrived(self) -> bool:
        return bool(self.summary["status"] == "arrived")

    @property
    def is_on_course(self) -> bool:
        """It has arrived; or it keeps station, and has held its box so far or is not yet due back in it."""
        is_keeping = self.referee.end_s < math.inf and self.legs == (self,)
        has_stopped = self._stopped_by or self._telemetry.mode is Mode.ABORTED
        if not is_keeping or has_stopped or self._broken_limits():
            return self.has_arrived
        return self._miss.is_returning or all(check.passed for check in self.checks)

    def _status(self) -> str:
        """Arrival takes both guidance's word and the truth's. A manoeuvre with a set end needs only the truth's."""
        if self._stopped_by:
            return self._stopped_by
        mode, reason = self._telemetry.mode, self._telemetry.reason
        has_lasted = mode is not Mode.ABORTED and self.trajectory[-1, 0] >= self.referee.end_s - SAME_TIME_S
        if not (mode is Mode.ARRIVED or has_lasted):
            return "out-of-time" if reason is Reason.NONE else slug(reason)
        if not all(check.passed for check in self.checks):
            return self.mission.WORDING.missed
        return "broke-a-limit" if self._broken_limits() else "arrived"


class SequenceFlight(Flight):
    """Several manoeuvres. It has arrived if each has, and its misses are those of the last that was flown."""

    _SUMS = (
        "duration_s",
        "propellant_kg",
        "delta_v_m_s",
        *DELTA_V_PARTS,
        "ignitions",
        "resolves",
        "failed_resolves",
        "rejected_states",
    )

    def __init__(self, legs: list[Flight], record: Record, refusal: str | None) -> None:
        """`refusal` says why the next manoeuvre could not be planned."""
        super().__init__(legs[0].mission, legs[0].plan, record, legs[-1].referee, None)
        self._legs, self._refusal, self.tolerances = legs, refusal, legs[-1].tolerances

    @property
    def legs(self) -> Sequence[Flight]:
        return self._legs

    @cached_property
    def checks(self) -> list[Check]:
        return self._legs[-1].checks

    @cached_property
    def summary(self) -> dict[str, Any]:
        parts: list[dict[str, Any]] = [{"type": leg.mission.scenario.maneuver.type} | leg.summary for leg in self._legs]
        summed = [key for key in parts[-1] if key in self._SUMS or key.startswith("planned_")]
        failures = [part["status"] for part in parts if part["status"] != "arrived"] + ["infeasible"] * bool(
            self._refusal
        )
        cautions = [f"Manoeuvre {n}: {caution}" for n, part in enumerate(parts, 1) for caution in part["cautions"]]
        cautions += [f"Manoeuvre {len(parts) + 1} could not be planned: {self._refusal}."] * bool(self._refusal)
        return (
            self._legs[-1].summary
            | {key: sum(part.get(key, 0) for part in parts) for key in summed}
            | {"status": (*failures, "arrived")[0], "epoch_utc": parts[0]["epoch_utc"], "cautions": cautions}
            | {"most_evaluations": max(part["most_evaluations"] for part in parts), "maneuvers": parts}
            | {"broken_limits": self._broken_limits(), "thrusters": self._use_of_thrusters()}
            | self._use_of_battery()
        )
