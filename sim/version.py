"""The release that is installed."""

import importlib.metadata


def installed_version() -> str | None:
    """None in a checkout that is only on the path."""
    try:
        return importlib.metadata.version("restation")
    except importlib.metadata.PackageNotFoundError:
        return None
