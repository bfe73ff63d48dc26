"""Take what callers really pass, such as numpy's numbers and plain tuples, and refuse the rest by name."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar, get_args, get_type_hints

import numpy as np

from guidance.core.records import Floats
from guidance.errors import require_between
from guidance.messages import Navigation

P = ParamSpec("P")
R = TypeVar("R")

LATEST_EPOCH_S = 1e10


def plain(value: Any) -> Any:
    """One of numpy's numbers as Python's. Left as it is, a float32 would keep what it touches to seven digits."""
    is_numpy_number = isinstance(value, np.generic | np.ndarray) and value.ndim == 0
    return value.item() if is_numpy_number else value


def array_or_empty(values: Any) -> Floats:
    """In double precision. What is not an array of numbers gives an empty one, whose shape the caller refuses."""
    try:
        return np.array(values, float)
    except (TypeError, ValueError, OverflowError):
        return np.empty(0)


def make_fields_plain(instance: Any) -> None:
    """Of a frozen dataclass, as it is being made."""
    for name, value in vars(instance).items():
        object.__setattr__(instance, name, plain(value))


def checked_arguments(function: Callable[P, R]) -> Callable[P, R]:
    """Check a public function's arguments against its annotations. None stands for an argument's default."""
    parameters, hints = inspect.signature(function).parameters, get_type_hints(function)

    def checked(name: str, value: Any) -> Any:
        if name not in hints:
            return value
        if value is None and parameters[name].default is not inspect.Parameter.empty:
            return parameters[name].default
        kinds = get_args(hints[name]) or (hints[name],)
        if value is None and type(None) in kinds:
            return None
        for kind in kinds:
            if kind is Navigation:
                return _checked_state(name, value)
            if dataclasses.is_dataclass(kind) and isinstance(kind, type) and not isinstance(value, kind):
                raise ValueError(f"{name} must be a {kind.__name__.removeprefix('Any')}, not a {type(value).__name__}")
        return plain(value)

    @functools.wraps(function)
    def call(*arguments: P.args, **named: P.kwargs) -> R:
        given: Any = [*map(checked, parameters, arguments), *arguments[len(parameters) :]]
        return function(*given, **{name: checked(name, value) for name, value in named.items()})

    return call


def _checked_state(name: str, state: Any) -> Navigation:
    try:
        time_s, (x, y, z), (vx, vy, vz) = state
        position_km, velocity_km_s = (float(x), float(y), float(z)), (float(vx), float(vy), float(vz))
    except (TypeError, ValueError):
        raise ValueError(
            f"{name} must be Navigation(time_s, position_km, velocity_km_s), with three numbers in each vector"
        ) from None
    require_between(f"{name}.time_s", plain(time_s), -LATEST_EPOCH_S, LATEST_EPOCH_S)
    return Navigation(float(time_s), position_km, velocity_km_s)
