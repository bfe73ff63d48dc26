"""Fixed memory. An annotated class describes a numpy record, so that mypy checks the fields that numba lays out."""

import functools
from collections.abc import Callable, Container, Sequence
from typing import Annotated, Any, TypeVar, cast, get_args, get_origin, get_type_hints

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
T = TypeVar("T")
Cell = Sequence  # an array of one record

_SCALARS = {float: np.float64, int: np.int64, bool: np.bool_}


@functools.cache
def layout(description: Any) -> np.dtype[Any]:
    """The dtype of a class whose fields are float, int, bool, `Annotated[Floats, *shape]` or another such class.

    One object for each class: numba recognises a dtype that it has seen at once, and an equal one slowly.
    """
    fields: list[Any] = []
    for name, hint in get_type_hints(description, include_extras=True).items():
        if get_origin(hint) is Annotated:
            fields.append((name, np.float64, get_args(hint)[1:]))
        else:
            fields.append((name, _SCALARS.get(hint) or layout(hint)))
    return np.dtype((np.record, np.dtype(fields, align=True)))


def allocate(description: type[T]) -> T:
    """A zeroed record. Start-up only."""
    return cast(T, np.zeros(1, layout(cast(Any, description)))[0])


def cell_of(record: T) -> Cell[T]:
    return cast(Cell[T], cast(Any, record).base)


def either(for_station: Callable[..., T], for_transfer: Callable[..., T]) -> Callable[..., T]:
    """Calls the one that suits the memory passed first. The compiler chooses once, and leaves the other out."""

    def choose(fields: Container[str]) -> Callable[..., T]:
        return for_transfer if "goal" in fields else for_station

    def call(memory: Any, *arguments: Any) -> T:
        return choose(memory.dtype.names)(memory, *arguments)

    vars(call).update(choose=choose, choices=(for_station, for_transfer))
    return call
