"""A fleet: each of `[[satellites]]` is the scenario's common tables, with some keys changed."""

import unicodedata
from typing import Any

from sim.errors import InputError, excerpt, suggestion
from sim.scenario.collocation import separation_km_in, shares_of
from sim.scenario.loading import Source, read_source

MAX_SATELLITES, LONGEST_NAME = 2000, 60

Tables = dict[str, Any]


def is_fleet(source: Source) -> bool:
    return "satellites" in source.tables


def require_one_satellite(source: Source) -> None:
    if is_fleet(source):
        raise InputError(
            f"{source.path}: is a fleet, and this takes one satellite. Choose one with --satellite, or remove "
            "[[satellites]]"
        )
    if "collocation" in source.tables:
        raise InputError(f"{source.path}: [collocation] is for a fleet: add [[satellites]], or remove it")


def names_in(source: Source) -> list[str]:
    """A satellite with no name has its number."""
    listed, path = source.tables["satellites"], source.path
    if not (isinstance(listed, list) and listed and all(isinstance(each, dict) for each in listed)):
        raise InputError(f"{path}: satellites must be a list of tables: begin each with [[satellites]]")
    if len(listed) > MAX_SATELLITES:
        raise InputError(f"{path}: has {len(listed):,} satellites; the limit is {MAX_SATELLITES:,}. Split the fleet")
    names: dict[str, str] = {}
    for number, own in enumerate(listed, 1):
        given = own.get("name", number)
        name = _tidy(str(given))
        if type(given) not in (str, int) or not 0 < len(name) <= LONGEST_NAME:
            raise InputError(f"{path}: satellites[{number}].name must be text of 1 to {LONGEST_NAME} characters")
        if name.casefold() in names:
            raise InputError(f"{path}: satellites[{number}].name: {excerpt(name)} stands twice. Rename one")
        names[name.casefold()] = name
    return list(names.values())


def satellites_in(source: Source) -> list[Source]:
    """The scenario of each, with its name."""
    satellites = [_satellite_at(source, index, name) for index, name in enumerate(names_in(source))]
    if (separation_km := separation_km_in(source)) is None:
        return satellites
    for satellite, share in zip(satellites, shares_of(satellites, separation_km), strict=True):
        tables = satellite.tables
        tables |= {"maneuver": tables["maneuver"] | share.maneuver, "orbit": share.orbit or tables["orbit"]}
    return satellites


def _satellite_at(source: Source, index: int, name: str) -> Source:
    """Unless it has a seed of its own, each takes the next one, so that their noise differs."""
    common = {key: value for key, value in source.tables.items() if key not in ("satellites", "collocation")}
    errors = common.get("errors", {})
    if isinstance(errors, dict) and type(seed := errors.get("seed", 0)) is int:
        common["errors"] = errors | {"seed": seed + index}
    return Source(_merged(common, source.tables["satellites"][index]) | {"name": name}, source.path)


def read_scenario(name: str, satellite: str | None) -> Source:
    return chosen_from(read_source(name), satellite)


def chosen_from(source: Source, name: str | None) -> Source:
    """The scenario of the satellite of that name, or with no name the scenario as it is."""
    if name is None:
        return source
    if not is_fleet(source):
        raise InputError(f"{source.path}: has no [[satellites]] to choose from: leave the satellite out")
    names = names_in(source)
    for index, known in enumerate(names):
        if known.casefold() == _tidy(name).casefold():
            return satellites_in(source)[index]
    raise InputError(f"{source.path}: there is no satellite {excerpt(name)}: {suggestion(name, names)}")


def _tidy(name: str) -> str:
    return unicodedata.normalize("NFC", name.strip())


def _merged(common: Tables, own: Tables) -> Tables:
    """Tables are merged key by key. A list, such as [[then]], is replaced whole."""
    both = {key for key, value in own.items() if isinstance(value, dict) and isinstance(common.get(key), dict)}
    return common | own | {key: _merged(common[key], own[key]) for key in both}
