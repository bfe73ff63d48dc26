"""The burns in an OCM's manoeuvre blocks."""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from sim.errors import InputError, excerpt
from sim.orbits.burn import JOINED_S, Burn
from sim.orbits.ccsds.blocks import Block
from sim.orbits.ccsds.metadata import instant, listed
from sim.orbits.fields import Field, Fields
from sim.orbits.frames import Floats
from sim.orbits.rows import Clock, cells_of

_MADE, _NOT_INTENDED = ("DETERMINED", "TELEMETRY"), ("CANDIDATE", "SIMULATED")


def burns_in(blocks: Sequence[Block], clock: Clock, mass_kg: float | None) -> list[Burn]:
    """In order of time. `mass_kg` is that before them, by which a thrust becomes a delta-v."""
    rows = [(block, *row) for block in _official(blocks) for row in _rows(block, clock)]
    burns = []
    for block, burn, row, following in sorted(rows, key=lambda each: each[1].start - clock.origin):
        mean_kg = mass_kg and mass_kg - 0.5 * burn.propellant_kg
        delta_v_m_s = _delta_v_m_s(row, following, burn.duration_s, mean_kg)
        if delta_v_m_s is None or block.fields.label("DC_TYPE").upper() not in ("", "CONTINUOUS"):
            burns.append(burn)
        elif delta_v_m_s.any():
            frozen_at = block.fields.get("MAN_FRAME_EPOCH")
            frame = block.fields.label("MAN_REF_FRAME") or "TNW"  # The standard's default.
            burns.append(burn.along(delta_v_m_s.tolist(), frame, instant(frozen_at, clock) if frozen_at else None))
        mass_kg = mass_kg and mass_kg - burn.propellant_kg
    return burns


def _official(blocks: Sequence[Block]) -> Iterator[Block]:
    """One manoeuvre may be depicted several ways. The first counts, or the first of it as it was made.

    All the blocks of that depiction are added together (CCSDS 502.0-B-3, 6.2.8.11 and 6.2.8.13).
    """

    def depiction(block: Block) -> list[str]:
        return [block.fields.label(key).upper() for key in ("MAN_BASIS", "MAN_REF_FRAME", "MAN_COMPOSITION")]

    by_id = defaultdict(list)
    for number, block in enumerate(blocks):
        if block.fields.label("MAN_BASIS").upper() not in _NOT_INTENDED:
            by_id[block.fields.label("MAN_ID") or number].append(block)
    for own in by_id.values():
        chosen = min(own, key=lambda block: block.fields.label("MAN_BASIS").upper() not in _MADE)
        yield from (block for block in own if depiction(block) == depiction(chosen))


def _rows(block: Block, clock: Clock) -> Iterator[tuple[Burn, Fields, Fields]]:
    """Each row's burn with no delta-v, the row, and the row that it runs into or else itself."""
    columns, found = listed(block.fields["MAN_COMPOSITION"].text.upper()), []
    for line, text in block.rows:
        where, cells = f"line {line}", cells_of(text)
        if len(cells) != len(columns):
            raise InputError(
                f"{where}: {excerpt(text)} does not have the {len(columns)} values of MAN_COMPOSITION. Correct it"
            )
        row = Fields((Field(where, *cell) for cell in zip(columns, cells, strict=True)), where)
        start = clock.origin + clock.seconds_at(where, cells[0])
        duration_s, spent_kg = row.number("MAN_DURA") or 0.0, abs(row.number("DELTA_MASS") or 0.0)
        found.append((Burn(start, duration_s, spent_kg, thruster=block.fields.label("MAN_DEVICE_ID")), row))
    for (burn, row), (later, later_row) in itertools.pairwise([*found, *found[-1:]]):
        yield burn, row, later_row if abs(later.start - burn.end) < JOINED_S else row


def _delta_v_m_s(row: Fields, following: Fields, duration_s: float, mass_kg: float | None) -> Floats | None:
    """The delta-v, the acceleration and the thrust are three ways to say the same."""

    def vector(name: str) -> Floats:
        """An interpolated one is taken at its mean."""
        ends = (row, following) if row.label(f"{name}_INTERP").upper() == "ON" else (row,)
        return np.asarray(np.mean([[end.number(f"{name}_{axis}") or 0.0 for axis in "XYZ"] for end in ends], axis=0))

    def is_given(name: str) -> bool:
        return any(row.get(f"{name}_{axis}") for axis in "XYZ")

    if is_given("DV"):
        return 1e3 * vector("DV")
    if is_given("ACC"):
        return 1e3 * vector("ACC") * duration_s
    if is_given("THR") and mass_kg and mass_kg > 0.0:
        efficiency = row.number("THR_EFFIC")
        return (1.0 if efficiency is None else efficiency) * vector("THR") * duration_s / mass_kg
    return None
