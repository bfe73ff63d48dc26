"""The closed-loop simulator behind the `restation` command. Only the names in `__all__` are public."""

import importlib
from typing import TYPE_CHECKING, Any

from sim.errors import InputError

if TYPE_CHECKING:
    from sim.notebook import Outcome, plan_rendezvous, run_scenario
    from sim.orbits.reading import read_orbit
    from sim.orbits.state import OrbitState

__all__ = ["InputError", "OrbitState", "Outcome", "plan_rendezvous", "read_orbit", "run_scenario"]


def __getattr__(name: str) -> Any:
    """Loaded on first use, so that `restation --help` need not."""
    if name not in __all__:
        raise AttributeError(f"module 'sim' has no attribute {name!r}")
    module = "sim.orbits.reading" if name in ("OrbitState", "read_orbit") else "sim.notebook"
    return getattr(importlib.import_module(module), name)
