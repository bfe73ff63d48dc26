"""Read a scenario file, or a bundled example by its name."""

import os
import tomllib
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from pydantic import ValidationError

from sim.errors import InputError, excerpt, suggestion
from sim.scenario.bundled import examples
from sim.scenario.messages import explain
from sim.scenario.table import Table
from sim.text import read_text

LIMIT_MB = 1

T = TypeVar("T", bound=Table)


class Source(NamedTuple):
    """A scenario as read, and not yet checked. A pipe can be read only once."""

    tables: dict[str, Any]
    path: Path


def read_source(name: str) -> Source:
    path = locate(name)
    return Source(read_tables(path), path)


def locate(source: str) -> Path:
    known = examples()
    if source.lower() in known and not os.path.isfile(source):  # noqa: PTH113 - unlike Path's, it never raises
        return known[source.lower()]
    if not os.path.exists(source):  # noqa: PTH110
        raise InputError(f"{source}: there is no such file. For a bundled example, {suggestion(source, known)}")
    return Path(source)


def read_tables(path: Path) -> dict[str, Any]:
    text = read_text(path, LIMIT_MB)
    try:
        tables: dict[str, Any] = _lower_keys(tomllib.loads(text))
    except (ValueError, RecursionError) as error:
        hint = ". Put a Windows path in 'single quotes'" if "\\" in text else ""
        raise InputError(f"{path}: is not valid TOML: {error}{hint}") from None
    tables.setdefault("name", path.stem[:200])
    return tables


def validate_as(model: type[T], tables: dict[str, Any], path: Path) -> T:
    try:
        return model.model_validate(tables)
    except ValidationError as error:
        raise InputError("\n".join(f"{path}: {line}" for line in explain(error, model))) from None


def _lower_keys(value: Any) -> Any:
    if isinstance(value, list):
        return [_lower_keys(item) for item in value]
    if not isinstance(value, dict):
        return value
    lowered: dict[str, Any] = {}
    for key, item in value.items():
        if key.lower() in lowered:
            raise ValueError(f"the key {excerpt(key)} stands twice, in different letter case")
        lowered[key.lower()] = _lower_keys(item)
    return lowered
