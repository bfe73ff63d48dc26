"""Thrusters that are fixed in the local frame."""

import math
from collections.abc import Sequence, Sized
from dataclasses import dataclass
from typing import Any

from guidance.arguments import array_or_empty, make_fields_plain
from guidance.core.configuration import ISP_RANGE_S, THRUST_RANGE_N
from guidance.core.mission import MAX_THRUSTERS
from guidance.errors import require_between

LONGEST_NAME = 32


@dataclass(frozen=True)
class Thruster:
    """One of several thrusters, of which one fires at a time."""

    name: str
    """Up to 32 printable characters."""
    direction: Sequence[float]
    """That of its thrust, as (radial, transverse, normal). It is stored as a unit vector."""
    thrust_n: float | None = None
    """Its nominal thrust, or None for the vehicle's."""
    isp_s: float | None = None
    """Its specific impulse, or None for the vehicle's."""

    def __post_init__(self) -> None:
        make_fields_plain(self)
        is_text = isinstance(self.name, str) and self.name.isprintable() and self.name == self.name.strip()
        if not (is_text and 0 < len(self.name) <= LONGEST_NAME):
            raise ValueError(
                f"a thruster's name must be 1 to {LONGEST_NAME} printable characters, with no space at either end; "
                f"{self.name!r:.50} is not"
            )
        object.__setattr__(self, "direction", unit_vector(self.direction, f"the direction of thruster {self.name}"))
        for name, bounds in (("thrust_n", THRUST_RANGE_N), ("isp_s", ISP_RANGE_S)):
            if getattr(self, name) is not None:
                require_between(f"the {name} of thruster {self.name}", getattr(self, name), *bounds)


def checked_thrusters(thrusters: Any) -> tuple[Thruster, ...]:
    is_list = isinstance(thrusters, Sequence) and all(isinstance(each, Thruster) for each in thrusters)
    if not (is_list and 0 < len(thrusters) <= MAX_THRUSTERS):
        raise ValueError(f"thrusters must list 1 to {MAX_THRUSTERS} of Thruster: leave it out for one that is steered")
    names = [thruster.name.casefold() for thruster in thrusters]
    for thruster in thrusters:
        if names.count(thruster.name.casefold()) > 1:
            raise ValueError(f"two thrusters are named {thruster.name}: give each a name of its own")
    return tuple(thrusters)


def unit_vectors(directions: Sequence[Sequence[float]]) -> tuple[tuple[float, ...], ...]:
    if not (isinstance(directions, Sized) and 0 < len(directions) <= MAX_THRUSTERS):
        raise ValueError(f"directions must list 1 to {MAX_THRUSTERS} vectors: leave it out for thrust along any")
    return tuple(unit_vector(direction, "each of directions") for direction in directions)


def unit_vector(direction: Sequence[float], what: str) -> tuple[float, ...]:
    vector = array_or_empty(direction)
    if vector.shape != (3,) or not 0.0 < (length := math.hypot(*vector)) < math.inf:
        raise ValueError(f"{what} is [radial, transverse, normal], not all zero; {direction} is not")
    return tuple((vector if abs(length - 1.0) < 1e-15 else vector / length).tolist())
