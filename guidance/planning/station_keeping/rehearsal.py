"""Fly the flight code on its own prediction, with no errors, to see what the box takes and what it costs."""

import dataclasses
import math
from typing import NamedTuple, cast

import numpy as np

from guidance.core.codes import Mode, Reason
from guidance.core.maneuvers.station_keeping.memory import KeepingMemory
from guidance.core.storage.integrity import protect
from guidance.messages import Burn
from guidance.onboard import Guidance
from guidance.planning.station_keeping.policy import Sides
from guidance.plans.base import listed_burn
from guidance.plans.station_keeping import KeepingPlan
from guidance.settings import thruster_along, with_thruster

STEP, LOW_STEP = 0.1, 0.3  # radians


class Rehearsal(NamedTuple):
    duration_s: float
    worst: Sides
    burns: list[Burn]
    stopped_by: Reason
    height_lost_km: float
    """Of the mean semi-major axis, from the middle of the box to the end."""


def rehearse(plan: KeepingPlan, duration_s: float) -> Rehearsal:
    """The first `duration_s` of the plan."""
    belt, vehicle, is_geostationary = plan.belt, plan.vehicle, plan.box.longitude_deg is not None
    settings = dataclasses.replace(
        plan.settings, step_s=min((STEP if is_geostationary else LOW_STEP) / belt.rate_rad_s, 3600.0)
    )
    guidance = Guidance(dataclasses.replace(plan, vehicle=dataclasses.replace(vehicle, dry_mass_kg=0.0)), settings)
    memory = cast(KeepingMemory, guidance._memory.record)
    memory.mission.max_navigation_age_s = memory.navigator.screen.overdue_age_s = math.inf
    memory.navigator.calibration.covariance[:] = 0.0  # Its thrusters are exactly as stated.
    protect(memory)
    guidance.start()
    time_s, mass_kg, lit_s, pushes = 0.0, vehicle.mass_kg, math.inf, []
    while time_s < duration_s:
        command = guidance.step(belt.epoch_s + time_s, None)
        if command.resolve_due:
            guidance.resolve()
        if command.mode is Mode.ABORTED:
            break
        lit_s = min(lit_s, time_s + settings.start_delay_s) if command.thrust else math.inf
        start_s, time_s = max(lit_s, time_s), time_s + command.duration_s
        if start_s < time_s:
            pushes.append((lit_s, time_s, *np.multiply(command.local_direction, time_s - start_s)))
    burns = []
    for burn in np.split(pushes, np.flatnonzero(np.diff([push[0] for push in pushes])) + 1) if pushes else ():
        (start_s, end_s, *_), impulse = burn[-1].tolist(), burn[:, 2:].sum(axis=0)
        direction = (impulse / np.linalg.norm(impulse)).tolist()
        firing = with_thruster(vehicle, settings, thruster_along(settings, direction))
        former_kg, mass_kg = mass_kg, max(mass_kg - firing.mass_flow_kg_s * (end_s - start_s), 1e-3 * mass_kg)
        delta_v_m_s = firing.exhaust_speed_m_s * math.log(former_kg / mass_kg)
        burns.append(listed_burn(settings, (start_s, end_s - start_s, *direction, delta_v_m_s)))
    worst, stopped_by = Sides(*memory.watch.worst.tolist()), Reason(memory.status.abort_reason)
    return Rehearsal(duration_s, worst, burns, stopped_by, -guidance.telemetry().semi_major_axis_error_km)
