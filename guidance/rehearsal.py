"""Fly the flight code on its own prediction, with no errors, and list the burns that it makes."""

import dataclasses
import math

import numpy as np

from guidance.core.codes import Mode
from guidance.core.storage.integrity import protect
from guidance.messages import Burn
from guidance.onboard import Guidance
from guidance.plans.base import AnyPlan, listed_burn
from guidance.settings import thruster_along, with_thruster

LONGEST_STEP_S = 3600.0


def rehearsing(plan: AnyPlan, step_s: float) -> Guidance:
    """Guidance that needs no navigation, and never runs out of propellant."""
    settings = dataclasses.replace(plan.settings, step_s=min(step_s, LONGEST_STEP_S))
    guidance = Guidance(dataclasses.replace(plan, vehicle=dataclasses.replace(plan.vehicle, dry_mass_kg=0.0)), settings)
    memory = guidance._memory.record
    memory.mission.max_navigation_age_s = memory.navigator.screen.overdue_age_s = math.inf
    memory.navigator.calibration.covariance[:] = 0.0  # Its thrusters are exactly as stated.
    protect(memory)
    return guidance


def rehearsed_burns(plan: AnyPlan, guidance: Guidance, duration_s: float) -> list[Burn]:
    """Those of the first `duration_s`, or until it aborts."""
    settings, epoch_s = plan.settings, float(guidance._memory.record.mission.epoch_s)
    guidance.start()
    time_s, mass_kg, lit_s, pushes = 0.0, plan.vehicle.mass_kg, math.inf, []
    while time_s < duration_s:
        command = guidance.step(epoch_s + time_s, None)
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
        firing = with_thruster(plan.vehicle, settings, thruster_along(settings, direction))
        former_kg, mass_kg = mass_kg, max(mass_kg - firing.mass_flow_kg_s * (end_s - start_s), 1e-3 * mass_kg)
        delta_v_m_s = firing.exhaust_speed_m_s * math.log(former_kg / mass_kg)
        burns.append(listed_burn(settings, (start_s, end_s - start_s, *direction, delta_v_m_s)))
    return burns
