"""Read back the table of burns that Restation writes, as an operator may have edited and saved it."""

import csv
import io
import itertools
import math
import re
from pathlib import Path

from sim.errors import InputError
from sim.orbits.burn import JOINED_S, Burn
from sim.orbits.fields import Field, Fields
from sim.orbits.tables import DELIMITERS, SPREADSHEET_SIGNS, SUMMARY_WORD
from sim.text import read_text

LIMIT_MB = 10
LONGEST_S = 30 * 86400.0
_DIRECTION = ("radial", "transverse", "normal")
_NEEDED = ("start_utc", "duration_s", "thrust_n", "end_mass_kg", *_DIRECTION)
_DIGIT = re.compile(r"\d")


def read_burn_table(path: Path) -> list[Burn]:
    """In order of time. A table with only its header says that there were no burns."""
    lines = read_text(path, LIMIT_MB).split("\n")
    above = next((number for number, line in enumerate(lines) if "start_utc" in _key(line)), None)
    if above is None:
        raise InputError(f"{path}: has no column start_utc. Give a burns.csv that Restation wrote, edited if need be")
    delimiter = max(DELIMITERS, key=lines[above].count)
    reader = csv.reader(io.StringIO("\n".join(lines[above:])), delimiter=delimiter, skipinitialspace=True)
    try:
        columns = [_key(cell) for cell in next(reader)]
        if missing := [column for column in _NEEDED if column not in columns]:
            raise InputError(f"line {above + 1}: the column {missing[0]} is missing. Add it")
        burns = [
            _burn(f"line {above + reader.line_num}", columns, cells) for cells in reader if _is_a_burn(columns, cells)
        ]
    except (InputError, csv.Error) as error:
        raise InputError(f"{path}: {error}") from None
    burns.sort(key=lambda burn: sum(burn.start.tt()))
    for earlier, later in itertools.pairwise(burns):
        if earlier.end - later.start > JOINED_S:
            raise InputError(f"{path}: two rows overlap at {later.start.to_the_second()}. Remove or shorten one")
    return burns


def _key(heading: str) -> str:
    return heading.strip().lower().replace(" ", "_")


def _is_a_burn(columns: list[str], cells: list[str]) -> bool:
    """Blank rows, notes, units and totals are passed over. A row that has only lost its time is not."""
    texts = dict(zip(columns, cells, strict=False))
    if _DIGIT.search(texts.get("start_utc", "")):
        return True
    is_a_total = any(SUMMARY_WORD.match(cell) for cell in cells)
    return not is_a_total and any(_DIGIT.search(texts.get(column, "")) for column in _NEEDED)


def _burn(where: str, columns: list[str], cells: list[str]) -> Burn:
    if len(cells) < len(columns) or any(cells[len(columns) :]):
        raise InputError(f"{where}: has {len(cells)} cells, and the header {len(columns)}. Correct it")
    texts = {column: cell.strip() for column, cell in zip(columns, cells, strict=False)}
    row = Fields((Field(where, key, text.translate(SPREADSHEET_SIGNS)) for key, text in texts.items()), f"{where}:")
    start, duration_s = row["start_utc"].epoch("UTC", 0.0), row["duration_s"].number()
    thrust_n, end_kg = row["thrust_n"].number(), row["end_mass_kg"].number()
    direction = [row[key].number() for key in _DIRECTION]
    if not (0.0 <= duration_s <= LONGEST_S and thrust_n >= 0.0 and end_kg > 0.0 and 0.9 < math.hypot(*direction) < 1.1):
        raise InputError(f"{where}: needs a duration, a thrust and a mass above 0, and a direction of length 1")
    if (end := row.get("end_utc")) and abs(end.epoch("UTC", 0.0) - start - duration_s) > JOINED_S:
        raise end.refusal("is not duration_s after start_utc. If the burn was cut short, change both")
    propellant_kg = abs(row.number("propellant_kg") or 0.0)
    delta_v_m_s = thrust_n * duration_s / (end_kg + 0.5 * propellant_kg)
    thruster = texts.get("thruster", "").removeprefix("'")
    return Burn(start, duration_s, propellant_kg, tuple(delta_v_m_s * part for part in direction), "RTN", thruster)
