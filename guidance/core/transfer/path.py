"""A point of a transfer, and the steering law there.

The law is a table of five costates against the share of the burn that is done. Its perigee and node columns are held
in frames that turn as J2 turns the orbit, so that the table stays smooth however often the node goes round. The
costates of a dash through hyperbolas are smooth in no frame, so three more columns hold its primer itself.
"""

from typing import NamedTuple

from guidance import constants
from guidance.core.elementary import clamp, cos, sin
from guidance.core.memory import Mission
from guidance.core.orbit.dynamics import Engine
from guidance.core.orbit.frames import Triple, combined
from guidance.core.records import Floats
from guidance.core.transfer.equinoctial import (
    Five,
    Orbit,
    inverse_axis,
    levers,
    mean_motion,
    normal_of,
    primer,
    shifted,
    spun,
)
from guidance.core.transfer.memory import ELEMENTS, SEGMENTS

J2_AREA_KM2 = -constants.unnormalised_gravity()[2][0][0] * constants.GRAVITY_RADIUS_KM**2


class Path(NamedTuple):
    orbit: Orbit
    time: float
    perigee_turn: float
    node_turn: float


class Burn(NamedTuple):
    """What is left to fly: the table from `progress` on, in `duration` of thrust."""

    start: Path
    mass_kg: float
    engine: Engine
    progress: float
    duration: float
    substeps: int  # of the averaged flight in each segment; 0 flies every revolution


def lasting(burn: Burn, duration: float) -> Burn:
    return Burn(burn.start, burn.mass_kg, burn.engine, burn.progress, duration, burn.substeps)


def mass_after(burn: Burn, burnt: float) -> float:
    return burn.mass_kg * (1.0 - burn.engine.flow * burnt)


def progress_at(burn: Burn, burnt: float) -> float:
    return burn.progress + (1.0 - burn.progress) * burnt / burn.duration


def advanced(path: Path, step: float, rate: Path) -> Path:
    return Path(
        shifted(path.orbit, step, rate.orbit),
        path.time + step * rate.time,
        path.perigee_turn + step * rate.perigee_turn,
        path.node_turn + step * rate.node_turn,
    )


def after_stages(path: Path, step: float, k1: Path, k2: Path, k3: Path, k4: Path) -> Path:
    """The classical Runge-Kutta sum."""
    return advanced(path, step / 6.0, advanced(advanced(advanced(k1, 2.0, k2), 2.0, k3), 1.0, k4))


def precession(mission: Mission, orbit: Orbit) -> tuple[float, float]:
    """The secular rates that J2 gives the perigee's longitude and the node."""
    if not (mission.surroundings.has_forces and inverse_axis(orbit) > 0.0):
        return 0.0, 0.0
    p_km, (_, _, cos_i) = orbit.p * mission.radius_km, normal_of(orbit)
    rate = 1.5 * J2_AREA_KM2 / (p_km * p_km) * mean_motion(orbit)
    return rate * (2.5 * cos_i * cos_i - 0.5 - cos_i), -rate * cos_i


def entry_at(table: Floats, progress: float, column: int) -> float:
    place = clamp(progress, 0.0, 1.0) * SEGMENTS
    row = min(int(place), SEGMENTS - 1)
    entry: float = table[row, column] + (place - row) * (table[row + 1, column] - table[row, column])
    return entry


def costates_at(table: Floats, progress: float) -> Five:
    """In the table's own frames."""
    return (
        entry_at(table, progress, 0),
        entry_at(table, progress, 1),
        entry_at(table, progress, 2),
        entry_at(table, progress, 3),
        entry_at(table, progress, 4),
    )


def steering_at(table: Floats, progress: float, path: Path) -> Triple:
    """The primer: the direction of thrust, at any length."""
    own = (
        entry_at(table, progress, ELEMENTS),
        entry_at(table, progress, ELEMENTS + 1),
        entry_at(table, progress, ELEMENTS + 2),
    )
    return combined(1.0, own, 1.0, primer_at(costates_at(table, progress), path))


def unturned(costates: Five, path: Path) -> Five:
    """From the table's frames to the mission's axes."""
    of_p, of_f, of_g, of_h, of_k = costates
    (of_f, of_g), (of_h, of_k) = spun(of_f, of_g, path.perigee_turn), spun(of_h, of_k, path.node_turn)
    return of_p, of_f, of_g, of_h, of_k


def primer_at(costates: Five, path: Path) -> Triple:
    orbit = path.orbit
    return primer(levers(orbit, cos(orbit.longitude), sin(orbit.longitude)), unturned(costates, path))
