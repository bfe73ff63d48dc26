"""The release that is installed, and whether it is whole."""

import importlib.util
from pathlib import Path

OVERWRITTEN = (
    "Restation's package `guidance` has been replaced or hidden by another of that name, such as the unrelated one on "
    "PyPI. Install Restation in an environment of its own, or `pip uninstall guidance` and install Restation again"
)


def installed_version() -> str | None:
    """None in a checkout that is only on the path."""
    import importlib.metadata  # it is slow to load, and seldom needed

    try:
        return importlib.metadata.version("restation")
    except importlib.metadata.PackageNotFoundError:
        return None


def is_guidance_overwritten() -> bool:
    """It is judged without importing it. Uninstalling the other package leaves ours with no __init__.py."""
    found = importlib.util.find_spec("guidance")
    return not (found and found.origin and b"from guidance.onboard import" in Path(found.origin).read_bytes())
