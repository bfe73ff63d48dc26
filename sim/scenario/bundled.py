"""The example scenarios. Each file's first line is a comment that describes it."""

from pathlib import Path

from sim.errors import InputError, excerpt, suggestion

_FOLDER = Path(__file__).with_name("examples")


def examples() -> dict[str, Path]:
    return {path.stem: path for path in sorted(_FOLDER.glob("*.toml"))}


def example_text(name: str) -> str:
    known = examples()
    if name.lower() not in known:
        raise InputError(f"there is no example {excerpt(name)}: {suggestion(name, known)}")
    return known[name.lower()].read_text(encoding="utf-8")


def description(name: str) -> str:
    return example_text(name).partition("\n")[0].removeprefix("# ")
