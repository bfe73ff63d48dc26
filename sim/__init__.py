"""The closed-loop simulator behind the `restation` command. Only the names in `__all__` are public."""

import importlib
from typing import TYPE_CHECKING, Any

from sim.errors import InputError

if TYPE_CHECKING:
    from sim.orbits.reading import read_orbit
    from sim.orbits.state import OrbitState

__all__ = ["InputError", "OrbitState", "read_orbit"]


def __getattr__(name: str) -> Any:
    """Loaded on first use, so that `restation --help` need not."""
    if name not in __all__:
        raise AttributeError(f"module 'sim' has no attribute {name!r}")
    return getattr(importlib.import_module("sim.orbits.reading"), name)
