"""Which satellite and which entry of its file a state came from, for the terminal and for JSON."""

from collections.abc import Iterable
from typing import Any

from sim.orbits.state import OrbitState


def origin_data(state: OrbitState) -> dict[str, Any]:
    origin = state._origin
    return {"object": state.name, "entry": origin.entry, "entries": origin.entries, "state_from": origin.method}


def origin_rows(state: OrbitState) -> list[tuple[str, str]]:
    origin = state._origin
    entry = ("Entry", f"{origin.entry} of {origin.entries} for this satellite, at {origin.where}")
    return [entry] * (origin.entries > 1) + [("State", origin.method)]


def caution_lines(cautions: Iterable[str]) -> str:
    return "".join(f"\n\nCaution: {caution}" for caution in cautions)
