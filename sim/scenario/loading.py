"""Read a scenario file, or a bundled example by its name."""

import os
import re
import tomllib
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from pydantic import ValidationError

from sim.errors import InputError, excerpt, suggestion
from sim.scenario.bundled import examples
from sim.scenario.messages import explain
from sim.scenario.table import Table
from sim.text import Decoded, read_decoded

LIMIT_MB = 1

T = TypeVar("T", bound=Table)


class Source(NamedTuple):
    """A scenario as read, and not yet checked. A pipe can be read only once."""

    tables: dict[str, Any]
    path: Path


def read_source(name: str) -> Source:
    path = locate(name)
    return Source(read_tables(path), path)


def source_of(tables: dict[str, Any]) -> Source:
    """Tables that came from no file. An orbit file that they name is relative to the working directory."""
    path = Path("scenario")
    try:
        return Source({"name": path.name} | _lower_keys(tables), path)
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None


def locate(source: str) -> Path:
    known = examples()
    if source.lower() in known and not os.path.isfile(source):  # noqa: PTH113 - unlike Path's, it never raises
        return known[source.lower()]
    if not os.path.exists(source):  # noqa: PTH110
        raise InputError(f"{source}: there is no such file. For a bundled example, {suggestion(source, known)}")
    return Path(source)


def read_tables(path: Path) -> dict[str, Any]:
    decoded = read_decoded(path, LIMIT_MB)
    try:
        tables: dict[str, Any] = _lower_keys(tomllib.loads(decoded.text))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: {_why_not_toml(decoded, str(error))}") from None
    tables.setdefault("name", path.stem[:200])
    return tables


def validate_as(model: type[T], tables: dict[str, Any], path: Path) -> T:
    try:
        return model.model_validate(tables)
    except ValidationError as error:
        raise InputError("\n".join(f"{path}: {line}" for line in explain(error, model))) from None


def _why_not_toml(decoded: Decoded, complaint: str) -> str:
    place = re.search(r"at line (\d+), column", complaint)
    lines = decoded.text.rstrip("\n").split("\n")
    number = min(int(place[1]), len(lines)) if place else len(lines)
    line = lines[number - 1]
    # In Shift JIS, GBK and Big5, the second byte of some letters is that of a backslash.
    has_path = bool(re.search(r"[ -~]\\" if decoded.is_guessed else r"\\", line))
    if decoded.is_guessed and not has_path and re.search(r"[^ -~]\\", line):
        return f"line {number} is in a code page that cannot be recognised. Save the file as UTF-8"
    return f"is not valid TOML: {complaint}" + ". Put a Windows path in 'single quotes'" * has_path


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
