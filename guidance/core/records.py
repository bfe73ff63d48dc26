"""Fixed memory. An annotated class describes a numpy record, so that mypy checks the fields that numba lays out."""

import functools
from collections.abc import Callable, Iterator, Mapping, Sequence
from enum import EnumType
from typing import Annotated, Any, NamedTuple, TypeVar, cast, get_args, get_origin, get_type_hints

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Matrix = np.ndarray[tuple[int, int], np.dtype[np.float64]]  # an entry must say which of its arrays have rows
Bytes = NDArray[np.uint8]
T = TypeVar("T")
Cell = Sequence  # an array of one record

OVERLAID = "overlaid"  # annotates a scratch record that shares the memory of the one before it
_SCALARS = {float: np.float64, int: np.int64, bool: np.bool_}


class Between(NamedTuple):
    """Annotates a number with what a file may give it. For an int, a range or an enumeration does the same."""

    low: float
    high: float
    step: int = 1


Positive = Annotated[float, Between(1e-100, 1e100)]
NotNegative = Annotated[float, Between(0.0, 1e100)]
Finite = Annotated[float, Between(-1e100, 1e100)]


class StoredField(NamedTuple):
    name: str
    offset: int  # in memory
    place: int  # in a snapshot's body
    dtype: np.dtype[Any]
    allowed: Between | None


def _annotations(description: Any) -> Iterator[tuple[str, Any, tuple[Any, ...]]]:
    for name, hint in get_type_hints(description, include_extras=True).items():
        kind, *notes = get_args(hint) if get_origin(hint) is Annotated else (hint,)
        yield name, kind, tuple(notes)


@functools.cache
def layout(description: Any) -> np.dtype[Any]:
    """The dtype of a class whose fields are float, int, bool, `Annotated[Floats, *shape]` or another such class.

    It is laid out as C would, with every 8-byte number aligned.
    """
    fields, offset, end = {}, 0, 0
    for name, kind, notes in _annotations(description):
        dtype = np.dtype((np.float64, notes) if kind == Floats else _SCALARS.get(kind) or layout(kind))
        offset = offset if OVERLAID in notes else end + -end % dtype.alignment
        fields[name], end = (dtype, offset), max(end, offset + dtype.itemsize)
    dtypes, offsets = zip(*fields.values(), strict=True)
    form: Any = {"names": list(fields), "formats": dtypes, "offsets": offsets, "itemsize": end + -end % 8}
    return np.dtype((np.record, np.dtype(form, align=True)))


@functools.cache
def stored_fields(description: Any) -> tuple[StoredField, ...]:
    """All that is not in a record whose name ends in `work`."""
    fields: list[StoredField] = []
    for name, kind, notes in _annotations(description):
        dtype, offset = cast(Any, layout(description).fields)[name]
        place = fields[-1].place + fields[-1].dtype.itemsize if fields else 0
        if not dtype.names:
            fields.append(StoredField(name, offset, place, dtype, _allowed(kind, *notes)))
        elif not name.endswith("work"):
            fields += (
                part._replace(name=f"{name}.{part.name}", offset=offset + part.offset, place=place + part.place)
                for part in stored_fields(kind)
            )
    return tuple(fields)


def _allowed(kind: Any, note: Any = None, *_: Any) -> Between | None:
    """An int that says nothing is a counter."""
    if kind is not int:
        return note if isinstance(note, Between) else None
    values = range(len(note)) if isinstance(note, EnumType) else note or range(1 << 53)
    return Between(values[0], values[-1], values.step)


def allocate(description: type[T]) -> T:
    """A zeroed record. Start-up only."""
    return cast(T, np.zeros(1, layout(cast(Any, description)))[0])


def cell_of(record: T) -> Cell[T]:
    return cast(Cell[T], cast(Any, record).base)


def view_of(record: object, scalar: Any) -> NDArray[Any]:
    """Its memory, as an array of such numbers."""
    return cast(NDArray[Any], np.asarray(record).reshape(1).view(scalar))


class Held(Sequence[T]):
    """A cell that is passed to machine code again and again, with its address, which is slow to look up."""

    def __init__(self, record: T) -> None:
        self.cell = np.asarray(cell_of(record))
        self.dtype, self.span = self.cell.dtype, (self.cell.ctypes.data, 1)

    def __len__(self) -> int:
        return 1

    def __getitem__(self, index: Any) -> Any:
        return self.cell[index]


def by_kind(functions: Mapping[int, Callable[..., T]], memories: Mapping[int, type]) -> Callable[..., T]:
    """Calls the function for the kind of manoeuvre in the memory passed first.

    Each kind has its own type of memory, so the compiler chooses once and leaves the other kinds' code out.
    """

    def call(memory: Any, *arguments: Any) -> T:
        return functions[memory.mission.kind](memory, *arguments)

    vars(call)["by_layout"] = {layout(memories[kind]): function for kind, function in functions.items()}
    return call
