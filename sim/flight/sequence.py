"""Go on to the next manoeuvre of `[[then]]`, from what guidance knows at the hand-over."""

import dataclasses
from typing import Any

import numpy as np

from guidance import Navigation
from guidance.constants import DAY_S
from sim.mission import AnyMission
from sim.orbits.state import OrbitState
from sim.scenario.orbit_tables import Orbit
from sim.scenario.schema import Window


def _sooner(window: Window, by_s: float) -> Window:
    """One that is given by its date needs no change."""
    return window if window.at_s is None else window.model_copy(update={"at_s": window.at_s - by_s})


def next_mission(former: AnyMission, after_s: float, estimate: Navigation, mass_kg: float) -> AnyMission:
    """Its clock reads zero at its own start, so long after the former one's."""
    (kind, own), *following = former.following
    scenario, start, errors = former.scenario, former.start, former.scenario.errors
    drifted = 1.0 + errors.thrust_drift_per_day * after_s / DAY_S
    tables: dict[str, Any] = dict(scenario) | {
        "maneuver": own.maneuver,
        "thruster": own.thruster,
        "thrusters": own.thrusters,
        "orbit": Orbit.model_construct(central_body=scenario.orbit.central_body),
        "no_thrust": [_sooner(window, after_s) for window in scenario.no_thrust],
        "faults": [fault.model_copy(update={"at_s": fault.at_s - after_s}) for fault in scenario.faults],
        "errors": errors.model_copy(update={"thrust_scale": errors.thrust_scale * drifted}),
    }
    r_km, v_km_s = np.array(estimate.position_km), np.array(estimate.velocity_km_s)
    state = OrbitState(start.name, r_km, v_km_s, start._epoch + after_s, start.ut1_utc_s, start.object_id)
    mission = kind.of(type(own).model_construct(**tables), former.path, state)
    return dataclasses.replace(
        mission,
        vehicle=dataclasses.replace(mission.vehicle, mass_kg=max(mass_kg, former.vehicle.dry_mass_kg)),
        following=tuple(following),
        slot=former.slot,
    )
