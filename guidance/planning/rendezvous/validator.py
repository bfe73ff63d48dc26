"""Approve a plan by flying each leg again, in steps half as long. It takes nothing on the solver's word."""

import math

import numpy as np

from guidance.errors import InfeasibleError
from guidance.planning.rendezvous.extremal import POSITION, STATE
from guidance.planning.rendezvous.leg import slow_elements
from guidance.planning.rendezvous.plan import RendezvousPlan, sampled
from guidance.planning.rendezvous.shooting import model_of

LARGEST_MISS = 1e-5  # 1,500 km, or 0.3 m/s
ALTITUDE_SLACK_KM = 0.1


def validate(plan: RendezvousPlan) -> None:
    """Raises InfeasibleError unless every leg meets its body, and the flybys and the mass keep their limits."""
    problem, model = plan.problem, model_of(plan.problem, smoothing=0.0)
    for number, (leg, body) in enumerate(zip(plan.legs, problem.bodies[1:], strict=True), 1):
        (end,) = sampled(np.array(leg.start), np.array([leg.duration]), model._replace(step=0.5 * model.step))
        met, is_last = body.state(leg.date + leg.duration), body is problem.target
        shape_miss = math.dist(slow_elements(end[STATE]), slow_elements(met)) if is_last else 0.0
        position_miss = 0.0 if is_last and problem.is_phase_free else math.dist(end[POSITION], met[POSITION])
        if not shape_miss + position_miss <= LARGEST_MISS:
            raise InfeasibleError(
                f"the solver did not converge: when the solution is checked, leg {number} misses. Move the dates"
            )
    for wanted, flyby in zip(problem.flybys, plan.flybys(), strict=True):
        if not flyby.altitude_km >= wanted.min_altitude_km - ALTITUDE_SLACK_KM:
            raise InfeasibleError(f"the flyby of {flyby.planet.name} dips to {flyby.altitude_km:.0f} km. Move its date")
    if plan.final_mass_kg < problem.vehicle.dry_mass_kg:
        raise InfeasibleError(
            f"the best trajectory found arrives with {plan.final_mass_kg:.1f} kg, which is below the dry mass of "
            f"{problem.vehicle.dry_mass_kg:g} kg. Carry more propellant, widen the dates, or add a flyby"
        )
