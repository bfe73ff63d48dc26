"""OMMs as CelesTrak and Space-Track serve them: JSON and CSV, one record an object."""

import csv
import functools
import io
import json
import re
from collections import Counter
from collections.abc import Container

from sim.errors import InputError
from sim.orbits.element_set import ElementSet
from sim.orbits.entry import Entry
from sim.orbits.fields import Field, Fields
from sim.orbits.omm import ELEMENTS, element_set
from sim.orbits.rows import require_whole_last_number

_HEADER = re.compile(r"^.*\bMEAN[_ ]MOTION\b.*$", re.IGNORECASE | re.MULTILINE)
DELIMITERS = ",;\t|"
_ANGLES = [key for key, (*_, unit) in ELEMENTS.items() if unit == "deg"]
_IDENTIFIERS = ("NORAD_CAT_ID", "OBJECT_ID")
_DATE = re.compile(r"\d[-/.]\d+[-/.T]\d")
_DESIGNATOR = re.compile(r"\d{4}-\d{3}[A-Za-z]+")
_NUMBER = re.compile(r"[-+\u2212]?[.,]?\d[-+.,\deE]*")
SUMMARY_WORD = re.compile(
    r"\W*(grand |sub-?)?(totals?|sum|mean|average|median|count|min(imum)?|max(imum)?)\b:?", re.IGNORECASE
)
SPREADSHEET_SIGNS = str.maketrans(",\u2212", ".-")

Record = dict[str, str]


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
    texts = ({_key(k): "" if v is None else str(v).strip() for k, v in record.items()} for record in records)
    return [_entry(f"record {n}", record) for n, record in enumerate(texts, 1) if _is_satellite(record, record)]


def is_csv(head: str) -> bool:
    return bool(_HEADER.search(head))


def csv_entries(text: str) -> list[Entry]:
    """Titles, blank rows, repeated headers, and rows of units or totals are passed over."""
    header = _HEADER.search(text)
    start, lines_above = (header.start(), text.count("\n", 0, header.start())) if header else (0, 0)
    delimiter = max(DELIMITERS, key=(header[0] if header else "").count)
    reader = csv.reader(io.StringIO(text[start:]), delimiter=delimiter, skipinitialspace=True)
    try:
        keys = [_key(cell) for cell in next(reader)]
        rows = [(f"line {lines_above + reader.line_num}", [cell.strip() for cell in row]) for row in reader]
    except csv.Error as error:
        raise InputError(f"line {lines_above + reader.line_num}: {error}") from None
    if twice := [key for key, count in Counter(keys).items() if key and count > 1]:
        raise InputError(f"line {lines_above + 1}: the column {twice[0]} stands twice. Remove one")
    width, entries = max(column for column, key in enumerate(keys, 1) if key), []
    columns, is_cut = set(keys), _ends_in_a_first_cell(text, [cells for _, cells in rows])
    for where, cells in rows:
        record = dict(zip(keys, cells, strict=False))
        is_row = sum(map(bool, cells)) > 1 and _is_satellite(record, columns)
        if (is_row and len(cells) < width) or (is_cut and cells is rows[-1][1]):
            raise InputError(
                f"{where}: has {len(cells)} of the header's {width} cells. If the file is cut short, get it again"
            )
        if is_row and any(cells[len(keys) :]):
            raise InputError(f"{where}: has more cells than the header. Quote any name or number with a comma in it")
        if is_row:
            entries.append(_entry(where, record))
            if cells is rows[-1][1] and keys[-1] in _ANGLES and not text[-1].isspace():
                angles = (record.get(key, "") for key in _ANGLES if key != keys[-1])
                require_whole_last_number(where, [*angles, cells[-1]])
    return entries


def _ends_in_a_first_cell(text: str, rows: list[list[str]]) -> bool:
    """A lone cell is a footer, unless it is how a full row begins."""
    if text.endswith("\n") or not rows or len(rows[-1]) not in (1, 2) or any(rows[-1][1:]) or not rows[-1][0]:
        return False
    return any(len(cells) > 2 and cells[0].startswith(rows[-1][0]) for cells in rows[:-1])


def _is_satellite(record: Record, columns: Container[str]) -> bool:
    """One that has lost its date is still a satellite, so that it is refused and an older set is not taken."""
    first, epoch = next(filter(None, record.values()), ""), record.get("EPOCH", "")
    identifiers = [record.get(key) for key in _IDENTIFIERS if key in columns]
    if _DESIGNATOR.fullmatch(record.get("OBJECT_ID", "")):
        return True
    if _DATE.search(epoch):
        return any(identifiers) or not SUMMARY_WORD.fullmatch(first)
    elements = [record[key] for key in ELEMENTS if record.get(key)]
    is_heading = bool(elements) and not any(map(_NUMBER.fullmatch, elements))
    is_unidentified = bool(identifiers) and not any(identifiers) and not epoch
    return not (is_heading or is_unidentified or SUMMARY_WORD.match(first))


@functools.lru_cache(maxsize=256)
def _key(heading: str) -> str:
    return heading.strip().upper().replace(" ", "_")


def _entry(where: str, record: Record) -> Entry:
    name, number, designator = (record.get(key, "") for key in ("OBJECT_NAME", *_IDENTIFIERS))
    return Entry(name, number, designator, where, functools.partial(_element_set, where, record))


def _element_set(where: str, record: Record, ut1_utc_s: float) -> ElementSet:
    """No element reaches a thousand, so a comma can only be a decimal one."""
    numbers = {key: record[key].translate(SPREADSHEET_SIGNS) for key in (*ELEMENTS, "BSTAR") if key in record}
    fields = (Field(where, key, text) for key, text in (record | numbers).items())
    return element_set(where, Fields(fields, f"{where}:"), ut1_utc_s)
