"""What every reader makes of its file: entries, each of which can give a state."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

from guidance.constants import DAY_S
from sim.errors import InputError
from sim.orbits.burn import Burn
from sim.orbits.epoch import Epoch
from sim.orbits.frames import Floats
from sim.orbits.state import OrbitState

SAME_INSTANT_S = 1e-5  # time tags are written to the microsecond
FAR_DAYS, FARTHEST_DAYS = 3.0, 366.0

Propagator = Callable[[OrbitState, Epoch, Sequence[Burn]], Floats]
"""Position and velocity at another time, through those of the burns that lie between."""


class Track(Protocol):
    """An element set, a state vector or an ephemeris."""

    @property
    def start(self) -> Epoch: ...

    def reaches(self, epoch: Epoch) -> bool:
        """Only an ephemeris has ends."""

    def state_at(self, epoch: Epoch, propagate: Propagator) -> OrbitState: ...


class Entry(NamedTuple):
    """Its track is read, and checked, only if its satellite is chosen."""

    name: str
    number: str
    designator: str
    where: str
    track: Callable[[float], Track]
    """Given UT1 - UTC in seconds."""


def propagation(start: Epoch, epoch: Epoch, model: str) -> tuple[str, tuple[str, ...]]:
    """The method in words, and a caution if it goes far. Raises InputError if it goes too far."""
    days = (epoch - start) / DAY_S
    way = f"{abs(days):.2f} days {'on' if days > 0 else 'back'} from {start.to_the_second()}"
    if abs(days) > FARTHEST_DAYS:
        raise InputError(f"the epoch is {way}, and the limit is {FARTHEST_DAYS:g}. Check it, or give a nearer file")
    far = f"The start is propagated {way}. Errors grow, and any burn that the file lacks is missed: give a nearer file."
    return f"propagated {way}, {model}", (far,) * (abs(days) > FAR_DAYS)
