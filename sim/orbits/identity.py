"""Which entries of a file are one satellite, and which satellite a user means."""

import re
from collections import Counter, defaultdict
from collections.abc import Hashable

from sim.orbits.entry import Entry
from sim.orbits.state import UNNAMED
from sim.text import printable

MAX_LISTED = 12

Satellite = list[Entry]

_ALPHA_5 = "ABCDEFGHJKLMNPQRSTUVWXYZ"
_POST_MANEUVER = re.compile(r"\[PM\]\s*$", re.IGNORECASE)  # CelesTrak's mark on an operator's set for after a burn
# What operators write before an object is catalogued.
_PLACEHOLDER_NUMBER = re.compile(r"0|9{5,}|9999\d|99000|[789]0000|88888")
_PLACEHOLDER_LAUNCH = re.compile(r"\d{4}-?(000|999)-?[A-Z]*", re.IGNORECASE)
_WORD = re.compile(r"0*([^\W_]+)")  # without leading zeros
_NO_WORD = re.compile(r"unknown|unnamed|none|null|n a|tb[ad]( to be assigned)?")


def catalogue_number(text: str) -> str:
    """With Alpha-5 spelled out."""
    alpha5 = re.fullmatch(rf"([{_ALPHA_5}])(\d{{4}})", text.strip().upper())
    return f"{_ALPHA_5.index(alpha5[1]) + 10}{alpha5[2]}" if alpha5 else text.strip()


def is_post_maneuver(entry: Entry) -> bool:
    return bool(_POST_MANEUVER.search(entry.name))


def label(entry: Entry) -> str:
    return printable(entry.name or entry.number or (entry.designator if _known(entry.designator) else UNNAMED))


def satellites_in(entries: list[Entry]) -> list[Satellite]:
    """A real catalogue number with one designator outlasts a change of name. A placeholder says nothing."""
    marks = [(_known(e.number), _known(e.designator), _known(_POST_MANEUVER.sub("", e.name))) for e in entries]
    designators, names = defaultdict[str, set[str]](set), defaultdict[str, set[str]](set)
    for number, designator, name in marks:
        designators[number] |= {designator} - {""}
        names[number] |= {name} - {""}
    satellites: dict[Hashable, Satellite] = {}
    for entry, (number, designator, name) in zip(entries, marks, strict=True):
        key: Hashable
        if not number or _PLACEHOLDER_NUMBER.fullmatch(number) or _PLACEHOLDER_LAUNCH.fullmatch(entry.designator):
            key = (number, designator, name) if designator or name or not number else id(entry)
        else:
            key = number if len(designators[number] or names[number]) <= 1 else (number, designator or name)
        satellites.setdefault(key, []).append(entry)
    return list(satellites.values())


def matching(satellites: list[Satellite], wanted: str) -> list[Satellite]:
    """By number, designator, place in the file or whole name; failing that, by whole words of the name."""
    words, number = _words(wanted), _words(catalogue_number(wanted))
    if not words:
        return []

    def is_exact(entry: Entry) -> bool:
        return number == _words(entry.number) or words in map(_words, (entry.name, entry.designator, entry.where))

    return [entries for entries in satellites if any(map(is_exact, entries))] or [
        entries for entries in satellites if any(f" {words} " in f" {_words(entry.name)} " for entry in entries)
    ]


def listing(satellites: list[Satellite]) -> str:
    """Each with whatever tells it from the others."""
    shown = [entries[-1] for entries in satellites[:MAX_LISTED]]
    numbers, designators = Counter(e.number for e in shown), Counter(e.designator for e in shown)

    def described(entry: Entry) -> str:
        if entry.number and numbers[entry.number] == 1:
            mark = entry.number
        else:
            mark = entry.designator if _known(entry.designator) and designators[entry.designator] == 1 else entry.where
        return label(entry)[:60] + f" ({mark[:20]})" * (mark != label(entry))

    more = f" and {len(satellites) - MAX_LISTED} more" if len(satellites) > MAX_LISTED else ""
    return printable(", ".join(map(described, shown)) + more)


def _known(text: str) -> str:
    return "" if _NO_WORD.fullmatch(words := _words(text)) else words


def _words(text: str) -> str:
    return " ".join(_WORD.findall(text.casefold()))
