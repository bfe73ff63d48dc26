"""Read an orbit file, recognised by its content, and choose an object from it."""

import contextlib
import dataclasses
import re
from collections.abc import Iterator
from os import PathLike
from pathlib import Path

from sim.errors import InputError, excerpt
from sim.orbits import messages, tables
from sim.orbits.state import Entry, OrbitState
from sim.orbits.tle import is_tle, tle_entries
from sim.text import printable, read_text

LIMIT_MB = 250
MAX_LISTED = 12
HEAD_CHARACTERS = 20_000

_FORMATS = (
    (messages.is_xml, messages.xml_entries),
    (tables.is_json, tables.json_entries),
    (messages.is_kvn, messages.kvn_entries),
    (tables.is_csv, tables.csv_entries),
    (is_tle, tle_entries),
)


def read_orbit(file: str | PathLike[str], object: str | int | None = None, *, ut1_utc_s: float = 0.0) -> OrbitState:
    """The state of one object, chosen by name or catalogue number if the file holds several. Raises InputError."""
    path = Path(file)
    return choose(path, entries_in(path), object, ut1_utc_s)


def entries_in(path: Path) -> list[Entry]:
    text = read_text(path, LIMIT_MB)
    with _naming(path):
        entries = next((read(text) for recognises, read in _FORMATS if recognises(text[:HEAD_CHARACTERS])), [])
        if not entries:
            raise InputError("holds no orbit that can be recognised. Give a TLE, an OMM, an OPM or an OEM")
        return entries


def choose(path: Path, entries: list[Entry], wanted: str | int | None, ut1_utc_s: float = 0.0) -> OrbitState:
    """Of several element sets for one object, the latest."""
    if not abs(ut1_utc_s) <= 1.0:
        raise InputError(f"ut1_utc_s must lie between -1 and 1, not {ut1_utc_s}")
    with _naming(path):
        matches = entries if wanted is None else _matching(entries, str(wanted))
        if not matches:
            raise InputError(f"holds no object {excerpt(wanted)}. Choose from: {listing(entries)}")
        if len(distinct(matches)) > 1:
            raise InputError(f"holds several satellites. Choose one with object (or --object): {listing(matches)}")
        states = [entry.state(ut1_utc_s) for entry in matches]
        latest = max(states, key=lambda state: state._epoch - states[0]._epoch)
        return dataclasses.replace(latest, name=printable(matches[0].label), ut1_utc_s=ut1_utc_s)


def distinct(entries: list[Entry]) -> list[Entry]:
    return list({entry.key: entry for entry in entries}.values())


def listing(entries: list[Entry]) -> str:
    objects = distinct(entries)
    names = [f"{e.name} ({e.identifiers[0]})" if e.name and e.identifiers else e.label for e in objects[:MAX_LISTED]]
    more = f" and {len(objects) - MAX_LISTED} more" if len(objects) > MAX_LISTED else ""
    return printable(", ".join(name[:60] for name in names) + more)


def _matching(entries: list[Entry], wanted: str) -> list[Entry]:
    """By number or whole name; failing that, by whole words of the name."""
    words = _words(wanted)
    exact = [e for e in entries if words in map(_words, (e.name, *e.identifiers))]
    return (exact or [e for e in entries if words in _words(e.name)]) if words.strip() else []


def _words(text: str) -> str:
    words = (word.lstrip("0") or "0" for word in re.findall(r"[^\W_]+", text.casefold()))
    return f" {' '.join(words)} "


@contextlib.contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
