"""The state that a scenario starts from, and what its file has to say against the scenario."""

from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from guidance import Sky, state_from_mean_elements
from guidance.bodies import BODIES
from guidance.constants import GEO_RADIUS_KM
from sim.errors import InputError
from sim.orbits.burn import firings_in
from sim.orbits.elements import perifocal_axes, state_of
from sim.orbits.entry import Propagator
from sim.orbits.epoch import Epoch
from sim.orbits.frames import Floats, earth_fixed_axes
from sim.orbits.reading import choose, read_satellites
from sim.orbits.state import OrbitState
from sim.scenario.orbit_tables import Orbit
from sim.scenario.schema import Environment, Scenario

DEFAULT_EPOCH = datetime(2026, 3, 20, tzinfo=UTC)
MASS_TOLERANCE = 0.01


def starting_state(scenario: Scenario, path: Path, propagate: Propagator) -> OrbitState:
    orbit, ut1_utc_s = scenario.orbit, scenario.environment.ut1_utc_s
    if orbit.file is not None:
        file, wanted = path.parent / orbit.file, Epoch.from_datetime(orbit.epoch) if orbit.epoch else None
        try:
            return choose(file, read_satellites(file), orbit.object, ut1_utc_s, wanted, propagate)
        except InputError as error:
            raise InputError(f"{path}: orbit.file: {error}") from None
    epoch = Epoch.from_datetime(orbit.epoch or DEFAULT_EPOCH)
    if orbit.longitude_deg is not None:
        r_km, v_km_s = state_of(GEO_RADIUS_KM, 0.0, orbit.longitude_deg, earth_fixed_axes(epoch, ut1_utc_s))
    elif orbit.is_mean:
        r_km, v_km_s = _from_mean_elements(orbit, epoch, scenario.environment, path)
    else:
        axes = perifocal_axes(orbit.inclination_deg or 0.0, orbit.raan_deg or 0.0, orbit.argument_of_perigee_deg or 0.0)
        a_km, mu_km3_s2 = orbit.axis_km(orbit.central_body) or 0.0, BODIES[orbit.central_body].mu_km3_s2
        r_km, v_km_s = state_of(a_km, orbit.eccentricity or 0.0, orbit.true_anomaly_deg or 0.0, axes, mu_km3_s2)
    return OrbitState("", r_km, v_km_s, epoch, ut1_utc_s)


def _from_mean_elements(orbit: Orbit, epoch: Epoch, environment: Environment, path: Path) -> tuple[Floats, Floats]:
    sky = Sky(
        julian_date_tt=sum(epoch.tt()), forces=environment.forces == "full", zonal_degree=environment.zonal_degree
    )
    try:
        elements = orbit.for_guidance("earth")
        assert elements
        state = state_from_mean_elements(elements, sky, true_anomaly_deg=orbit.true_anomaly_deg or 0.0)
    except ValueError as error:
        raise InputError(f"{path}: orbit: {error}") from None
    return np.array(state.position_km), np.array(state.velocity_km_s)


def start_cautions(start: OrbitState, mass_kg: float, duration_s: float) -> list[str]:
    """For a manoeuvre of that duration, by a spacecraft of that mass."""
    origin = start._origin
    cautions = list(origin.cautions)
    if (stated_kg := origin.craft.mass_kg) and abs(mass_kg / stated_kg - 1.0) > MASS_TOLERANCE:
        cautions.append(
            f"The orbit file gives a mass of {stated_kg:.6g} kg, but the plan is for the scenario's {mass_kg:.6g} kg. "
            "Check spacecraft.mass_kg."
        )
    if inside := firings_in([burn for burn in origin.burns if burn.start - start._epoch <= duration_s]):
        first, burns = inside[0][0], "a burn" if len(inside) == 1 else f"{len(inside)} burns, the first"
        cautions.append(
            f"During this manoeuvre the orbit file has {burns} at {first.start.to_the_second()}, which the plan "
            "leaves out. Cancel what the file has planned, or start from a state after it."
        )
    return cautions
