"""A point of a transfer, and the steering law there.

The law is a table of five costates against the share of the burn that is done or, if the transfer coasts, of the
longitude. Its perigee and node columns are held in frames that turn as J2 turns the orbit, so that the table stays
smooth however often the node goes round. Under thrust high enough to fly hyperbolas they are smooth in no frame, so
three more columns hold the primer itself.
"""

from typing import NamedTuple

from guidance.core.astro.engine import Engine
from guidance.core.astro.equinoctial import STILL, Five, Orbit, levers, primer, shifted, spun
from guidance.core.astro.forces import Spacecraft, after_spending, precession
from guidance.core.maneuvers.transfer.memory import ELEMENTS, Arcs, Steering
from guidance.core.math.elementary import clamp, cos, sin
from guidance.core.math.vectors import Triple, combined, read3
from guidance.core.mission import Mission
from guidance.core.navigation.prediction import present_time
from guidance.core.navigation.state import Navigator
from guidance.core.records import Matrix

Trim = tuple[Triple, Triple]  # of the arcs on each side


class Path(NamedTuple):
    """A point of the transfer."""

    orbit: Orbit
    time: float
    perigee_turn: float
    node_turn: float
    burnt: float  # the time for which it has thrust
    spent: float  # the time for which the mean thruster would fire on the same propellant


class Burn(NamedTuple):
    """What is left to fly: the table from `progress` on."""

    start: Path
    spacecraft: Spacecraft
    engine: Engine
    progress: float  # the share of the table that is behind it
    length: float  # of thrusting time or, if it coasts, of longitude
    substeps: int  # of the averaged flight in each segment; 0 flies every revolution
    coasts: bool
    trim: Trim
    due: float  # the time by which it is to end


class Guess(NamedTuple):
    burn: Burn
    duration: float  # of its thrust


def path_at(orbit: Orbit, time: float, perigee_turn: float, node_turn: float) -> Path:
    """One with no thrust so far, or the rates of a coast."""
    return Path(orbit, time, perigee_turn, node_turn, 0.0, 0.0)


def spacecraft_at(burn: Burn, path: Path) -> Spacecraft:
    return after_spending(burn.spacecraft, burn.engine.flow * path.spent)


def stored_trim(arcs: Arcs) -> Trim:
    return read3(arcs.trim[0]), read3(arcs.trim[1])


def length_flown(burn: Burn, path: Path) -> float:
    return path.orbit.longitude - burn.start.orbit.longitude if burn.coasts else path.burnt


def progress_at(burn: Burn, path: Path) -> float:
    return burn.progress + (1.0 - burn.progress) * length_flown(burn, path) / burn.length


def with_orbit(path: Path, orbit: Orbit) -> Path:
    return Path(orbit, path.time, path.perigee_turn, path.node_turn, path.burnt, path.spent)


def advanced(path: Path, step: float, rate: Path) -> Path:
    return Path(
        shifted(path.orbit, step, rate.orbit),
        path.time + step * rate.time,
        path.perigee_turn + step * rate.perigee_turn,
        path.node_turn + step * rate.node_turn,
        path.burnt + step * rate.burnt,
        path.spent + step * rate.spent,
    )


def after_stages(path: Path, step: float, k1: Path, k2: Path, k3: Path, k4: Path) -> Path:
    """The classical Runge-Kutta sum."""
    return advanced(path, step / 6.0, advanced(advanced(advanced(k1, 2.0, k2), 2.0, k3), 1.0, k4))


def entry_at(table: Matrix, progress: float, column: int) -> float:
    place = clamp(progress, 0.0, 1.0) * (len(table) - 1)
    row = min(int(place), len(table) - 2)
    entry: float = table[row, column] + (place - row) * (table[row + 1, column] - table[row, column])
    return entry


def costates_at(table: Matrix, progress: float) -> Five:
    """The costates, in the table's own frames."""
    return (
        entry_at(table, progress, 0),
        entry_at(table, progress, 1),
        entry_at(table, progress, 2),
        entry_at(table, progress, 3),
        entry_at(table, progress, 4),
    )


def steering_at(table: Matrix, progress: float, path: Path) -> Triple:
    """The primer: the direction of thrust, at any length."""
    own = (
        entry_at(table, progress, ELEMENTS),
        entry_at(table, progress, ELEMENTS + 1),
        entry_at(table, progress, ELEMENTS + 2),
    )
    return combined(1.0, own, 1.0, primer_at(costates_at(table, progress), path))


def unturned(costates: Five, path: Path) -> Five:
    """The costates, taken from the table's frames to the mission's axes."""
    of_p, of_f, of_g, of_h, of_k = costates
    of_f, of_g = spun(of_f, of_g, path.perigee_turn)
    of_h, of_k = spun(of_h, of_k, path.node_turn)
    return of_p, of_f, of_g, of_h, of_k


def primer_at(costates: Five, path: Path) -> Triple:
    orbit = path.orbit
    return primer(levers(orbit, cos(orbit.longitude), sin(orbit.longitude)), unturned(costates, path))


def later(mission: Mission, path: Path, orbit: Orbit, duration: float) -> Path:
    """The path once it has coasted to that orbit, with its frames turned on by J2."""
    perigee_rate, node_rate = precession(mission, orbit)
    return advanced(with_orbit(path, orbit), duration, path_at(STILL, 1.0, perigee_rate, node_rate))


def path_to(mission: Mission, navigator: Navigator, steering: Steering, orbit: Orbit, after_s: float) -> Path:
    """The path of a satellite that is on this orbit so long from now."""
    now = path_at(orbit, present_time(mission, navigator), steering.perigee_turn, steering.node_turn)
    return later(mission, now, orbit, after_s * mission.rate_rad_s)
