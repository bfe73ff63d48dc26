"""The state that a scenario starts from."""

from datetime import UTC, datetime
from pathlib import Path

from guidance.bodies import BODIES
from guidance.constants import GEO_RADIUS_KM
from sim.errors import InputError
from sim.orbits.elements import perifocal_axes, state_of
from sim.orbits.epoch import Epoch
from sim.orbits.frames import earth_fixed_axes
from sim.orbits.reading import read_orbit
from sim.orbits.state import OrbitState
from sim.scenario.orbit_tables import Orbit

DEFAULT_EPOCH = datetime(2026, 3, 20, tzinfo=UTC)


def starting_state(orbit: Orbit, ut1_utc_s: float, path: Path) -> OrbitState:
    if orbit.file is not None:
        try:
            return read_orbit(path.parent / orbit.file, orbit.object, ut1_utc_s=ut1_utc_s)
        except InputError as error:
            raise InputError(f"{path}: orbit.file: {error}") from None
    epoch = Epoch.from_datetime(orbit.epoch or DEFAULT_EPOCH)
    if orbit.longitude_deg is not None:
        r_km, v_km_s = state_of(GEO_RADIUS_KM, 0.0, orbit.longitude_deg, earth_fixed_axes(epoch, ut1_utc_s))
    else:
        axes = perifocal_axes(orbit.inclination_deg or 0.0, orbit.raan_deg or 0.0, orbit.argument_of_perigee_deg or 0.0)
        a_km, mu_km3_s2 = orbit.axis_km(orbit.central_body) or 0.0, BODIES[orbit.central_body].mu_km3_s2
        r_km, v_km_s = state_of(a_km, orbit.eccentricity or 0.0, orbit.true_anomaly_deg or 0.0, axes, mu_km3_s2)
    return OrbitState("", r_km, v_km_s, epoch, ut1_utc_s)
