"""A finished flight, judged on the true state."""

import math
from enum import Enum
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from guidance import Mode, Plan, Reason, Telemetry
from guidance.constants import DAY_S, EARTH_MU_KM3_S2
from guidance.settings import tolerances_for
from sim.flight.judge import judge
from sim.mission import Mission
from sim.orbits.elements import elements_of
from sim.orbits.frames import Floats
from sim.truth.satellite import THRUST_COLUMNS, TRAJECTORY_COLUMNS, Satellite


class History(NamedTuple):
    time_s: Floats
    longitude_deg: Floats
    drift_deg_day: Floats
    semi_major_axis_error_km: Floats
    eccentricity: Floats
    mass_kg: Floats


def slug(code: Enum) -> str:
    return code.name.lower().replace("_", "-")


class Flight:
    def __init__(
        self,
        mission: Mission,
        plan: Plan,
        satellite: Satellite,
        events: list[dict[str, Any]],
        telemetry: Telemetry,
        stopped_by: str | None,
    ) -> None:
        self.mission, self.plan, self.events = mission, plan, events
        self.trajectory = np.array(satellite.trajectory).reshape(-1, len(TRAJECTORY_COLUMNS))
        self.thrust = np.array(satellite.thrust).reshape(-1, len(THRUST_COLUMNS))
        self._world, self._telemetry, self._stopped_by = satellite.world, telemetry, stopped_by
        self.tolerances = tolerances_for(mission.settings, plan)

    def history(self, rows: Any) -> History:
        """Osculating elements at some rows of the trajectory."""
        belt, states = self.plan.belt, self.trajectory[rows]
        time_s, r_km, v_km_s, mass_kg = states[:, 0], states[:, 1:4], states[:, 4:7], states[:, 7]
        elements = elements_of(r_km, v_km_s, np.array(belt.axes))
        longitude_deg = np.degrees(elements.mean_longitude_rad - belt.rate_rad_s * time_s)
        if self.plan.twin and self._world.has_forces:
            twin = self._world.coast(self.mission.nominal_state, 0.0, time_s)
            twin_longitude = elements_of(twin[:, :3], twin[:, 3:6], np.array(belt.axes)).mean_longitude_rad
            longitude_deg = np.degrees(elements.mean_longitude_rad - twin_longitude)
        drift_rad_s = np.sqrt(EARTH_MU_KM3_S2 / abs(elements.semi_major_axis_km) ** 3) - belt.rate_rad_s
        return History(
            time_s,
            (longitude_deg + 180.0) % 360.0 - 180.0,
            np.degrees(drift_rad_s) * DAY_S,
            elements.semi_major_axis_km - belt.radius_km,
            elements.eccentricity,
            mass_kg,
        )

    @cached_property
    def summary(self) -> dict[str, Any]:
        tolerances, telemetry = self.tolerances, self._telemetry
        end_s, *_, final_mass_kg = self.trajectory[-1].tolist()
        mass_kg = float(self.trajectory[0, -1])
        exhaust_speed_m_s = self.mission.scenario.errors.isp_scale * self.mission.vehicle.exhaust_speed_m_s
        miss = judge(self.mission, self.plan, self._world, self.trajectory[-1])
        is_on_station = (
            abs(miss.longitude_deg) <= tolerances.longitude_deg
            and abs(miss.semi_major_axis_km) <= tolerances.semi_major_axis_km
            and miss.eccentricity <= tolerances.eccentricity
        )
        is_firing = self.thrust[:, THRUST_COLUMNS.index("thrust_n")] > 0.0
        return {
            "name": self.mission.scenario.name,
            "status": self._status(is_on_station),
            "law": self.plan.law,
            "epoch_utc": self.mission.start.epoch_utc,
            "duration_s": end_s,
            "arrival_utc": self.mission.start._epoch.iso(end_s),
            "propellant_kg": mass_kg - final_mass_kg,
            "delta_v_m_s": exhaust_speed_m_s * math.log(mass_kg / final_mass_kg),
            "final_mass_kg": final_mass_kg,
            "final_eccentricity": miss.own_eccentricity,
            "eccentricity_error": miss.eccentricity,
            "target_longitude_deg": self.mission.target_longitude_deg(),
            "longitude_error_deg": miss.longitude_deg,
            "semi_major_axis_error_km": miss.semi_major_axis_km,
            **miss.extras,
            "ignitions": int(np.count_nonzero(np.diff(is_firing.astype(int), prepend=0) > 0)),
            "resolves": telemetry.resolves,
            "failed_resolves": telemetry.failed_resolves,
            "rejected_states": telemetry.rejected_states,
            "estimated_thrust_scale": telemetry.thrust_scale,
            "most_evaluations": telemetry.most_evaluations,
            "planned_duration_s": self.plan.duration_s,
            "planned_ignitions": self.plan.ignitions,
            "planned_propellant_kg": self.plan.propellant_kg,
        }

    @property
    def has_arrived(self) -> bool:
        return bool(self.summary["status"] == "arrived")

    def _status(self, is_on_station: bool) -> str:
        """Arrival takes both guidance's word and the truth's."""
        if self._stopped_by:
            return self._stopped_by
        if self._telemetry.mode is Mode.ARRIVED:
            return "arrived" if is_on_station else "missed"
        return "out-of-time" if self._telemetry.reason is Reason.NONE else slug(self._telemetry.reason)
