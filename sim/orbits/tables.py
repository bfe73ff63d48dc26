"""OMMs as CelesTrak and Space-Track serve them: JSON and CSV, one record an object."""

import csv
import functools
import io
import json
import re
from typing import Any

from sim.errors import InputError
from sim.orbits.omm import omm_state
from sim.orbits.state import Entry, OrbitState

_HEADER = re.compile(r"^.*\bMEAN[_ ]MOTION\b.*$", re.IGNORECASE | re.MULTILINE)
_DELIMITERS = ",;\t|"


def is_json(head: str) -> bool:
    """Also with text before it, which is then refused as JSON and not puzzled over as CSV."""
    return bool(re.match(r"\s*(\[\s*[\]{]|{)", head) or re.search(r'"MEAN_MOTION"\s*:', head))


def json_entries(text: str) -> list[Entry]:
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"is not valid JSON: {error}. Download it again") from None
    records = content if isinstance(content, list) else [content]
    if not all(isinstance(record, dict) for record in records):
        raise InputError("is JSON, but not a list of OMM records")
    return [_entry(f"record {n}", {_key(k): v for k, v in record.items()}) for n, record in enumerate(records, 1)]


def is_csv(head: str) -> bool:
    return bool(_HEADER.search(head))


def csv_entries(text: str) -> list[Entry]:
    """Titles above the header, blank rows and repeated headers are passed over."""
    header = _HEADER.search(text)
    start, lines_above = (header.start(), text.count("\n", 0, header.start())) if header else (0, 0)
    delimiter = max(_DELIMITERS, key=(header[0] if header else "").count)
    reader, entries = csv.reader(io.StringIO(text[start:]), delimiter=delimiter, skipinitialspace=True), []
    try:
        keys = [_key(cell) for cell in next(reader)]
        if twice := [key for key in set(keys) if key and keys.count(key) > 1]:
            raise InputError(f"line {lines_above + 1}: the column {twice[0]} stands twice. Remove one")
        for row in reader:
            where, cells = f"line {lines_above + reader.line_num}", [cell.strip() for cell in row]
            if sum(map(bool, cells)) <= 1 or "MEAN_MOTION" in map(str.upper, cells):
                continue
            if any(cells[len(keys) :]):
                raise InputError(
                    f"{where}: has more cells than the header. Quote any name or number with a comma in it"
                )
            entries.append(_entry(where, dict(zip(keys, cells, strict=False))))
    except csv.Error as error:
        raise InputError(f"line {lines_above + reader.line_num}: {error}") from None
    return entries


@functools.lru_cache(maxsize=256)
def _key(heading: str) -> str:
    return heading.strip().upper().replace(" ", "_")


def _entry(where: str, fields: dict[str, Any]) -> Entry:
    def state(_ut1_utc_s: float) -> OrbitState:
        try:
            return omm_state(fields)
        except InputError as error:
            raise InputError(f"{where}: {error}") from None

    name, *identifiers = (str(fields.get(key) or "").strip() for key in ("OBJECT_NAME", "NORAD_CAT_ID", "OBJECT_ID"))
    return Entry(name, tuple(filter(None, identifiers)), state)
