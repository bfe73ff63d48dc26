"""Fixed memory. An annotated class describes a numpy record, so that mypy checks the fields that numba lays out."""

import functools
from collections.abc import Callable, Mapping, Sequence
from typing import Annotated, Any, Generic, TypeVar, cast, get_args, get_origin, get_type_hints

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Matrix = np.ndarray[tuple[int, int], np.dtype[np.float64]]  # an entry must say which of its arrays have rows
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


def view_of(record: object, scalar: Any) -> NDArray[Any]:
    """Its memory, as an array of such numbers."""
    return cast(NDArray[Any], np.asarray(record).reshape(1).view(scalar))


class Held(Generic[T]):
    """A record that is passed to machine code again and again, with its address, which is slow to look up."""

    def __init__(self, record: T) -> None:
        data = view_of(record, np.uint8)
        self.record, self.dtype = record, np.asarray(record).dtype
        self.address, self.bytes = data.ctypes.data, data.data


def by_kind(functions: Mapping[int, Callable[..., T]], memories: Mapping[int, type]) -> Callable[..., T]:
    """Calls the function for the kind of manoeuvre in the memory passed first.

    Each kind has its own type of memory, so the compiler chooses once and leaves the other kinds' code out.
    """

    def call(memory: Any, *arguments: Any) -> T:
        return functions[memory.mission.kind](memory, *arguments)

    vars(call)["by_layout"] = {layout(memories[kind]): function for kind, function in functions.items()}
    return call
