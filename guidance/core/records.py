"""Fixed memory. An annotated class describes a numpy record, and the struct that the C has for it."""

import functools
import itertools
import math
import struct
from collections.abc import Callable, Collection, Iterator, Mapping
from enum import EnumType
from typing import Annotated, Any, NamedTuple, TypeVar, cast, get_args, get_origin, get_type_hints

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]  # of one dimension, unless it is a field that is annotated with more
Matrix = np.ndarray[tuple[int, int], np.dtype[np.float64]]
Bytes = NDArray[np.uint8]
T = TypeVar("T")

OVERLAID = "overlaid"  # annotates a scratch record that shares the memory of the one before it
NOT_STORED = "not stored"  # annotates a record that outlives a call, and that a snapshot leaves out all the same
UNCHECKED = "unchecked"  # annotates an array that records bad input, so that a file may give it NaN
WORD_BYTES = 8
_WORD = struct.Struct("=q")
_SCALARS = {float: np.float64, int: np.int64, bool: np.bool_}


class Between(NamedTuple):
    """Annotates a number or an array with what a file may give it. For an int, a range or an enumeration does the same.

    An int must be a multiple of `step`. In an array, `low` is for every `step`th number, and `-high` for the others.
    """

    low: float
    high: float
    step: int = 1
    is_unit: bool = False  # each three numbers are a unit vector


LARGEST = 1e100
NOT_NAN, NOT_NEGATIVE = Between(-math.inf, math.inf), Between(0.0, LARGEST)
UP_TO_ONE, UNIT_VECTORS = Between(-1.001, 1.001), Between(-1.001, 1.001, is_unit=True)
Unbounded = Annotated[float, NOT_NAN]
NotNegative = Annotated[float, NOT_NEGATIVE]
Positive = Annotated[float, Between(1e-12, 1e18)]  # wider than the range of any thrust, speed, length or time


class StoredField(NamedTuple):
    name: str
    offset: int  # in memory
    place: int  # in a snapshot's body
    dtype: np.dtype[Any]
    allowed: Between | None


def annotations_of(description: Any) -> Iterator[tuple[str, Any, tuple[Any, ...]]]:
    for name, hint in get_type_hints(description, include_extras=True).items():
        kind, *notes = get_args(hint) if get_origin(hint) is Annotated else (hint,)
        yield name, kind, tuple(notes)


@functools.cache
def layout(description: Any) -> np.dtype[Any]:
    """The dtype of a class whose fields are float, int, bool, `Annotated[Floats, *shape]` or another such class.

    It is laid out as C would, with every 8-byte number aligned.
    """
    fields, offset, end = {}, 0, 0
    for name, kind, notes in annotations_of(description):
        if hasattr(np.record, name):
            raise TypeError(f"{description.__name__}.{name} would be hidden by numpy's own attribute: rename it")
        shape = tuple(note for note in notes if isinstance(note, int))
        dtype = np.dtype((np.float64, shape) if kind == Floats else _SCALARS.get(kind) or layout(kind))
        alignment = 1 if kind is bool else WORD_BYTES
        offset = offset if OVERLAID in notes else end + -end % alignment
        fields[name], end = (dtype, offset), max(end, offset + dtype.itemsize)
    dtypes, offsets = zip(*fields.values(), strict=True)
    form: Any = {"names": list(fields), "formats": dtypes, "offsets": offsets, "itemsize": end + -end % 8}
    return np.dtype((np.record, np.dtype(form, align=True)))


@functools.cache
def stored_fields(description: Any) -> tuple[StoredField, ...]:
    """The fields of a snapshot: all that is not in a record whose name ends in `work`, or that is marked NOT_STORED."""
    return _fields(description, with_scratch=False)


@functools.cache
def all_fields(description: Any) -> tuple[StoredField, ...]:
    return _fields(description, with_scratch=True)


@functools.cache
def _fields(description: Any, with_scratch: bool) -> tuple[StoredField, ...]:
    fields: list[StoredField] = []
    for name, kind, notes in annotations_of(description):
        dtype, offset = cast(Any, layout(description).fields)[name]
        place = fields[-1].place + fields[-1].dtype.itemsize if fields else 0
        if not dtype.names:
            fields.append(StoredField(name, offset, place, dtype, _allowed(kind, notes[-1] if notes else None)))
        elif with_scratch or not (name.endswith("work") or NOT_STORED in notes):
            fields += (
                part._replace(name=f"{name}.{part.name}", offset=offset + part.offset, place=place + part.place)
                for part in _fields(kind, with_scratch=with_scratch)
            )
    return tuple(fields)


def _allowed(kind: Any, note: Any) -> Between | None:
    """An int that says nothing is a counter. A float that says nothing is finite, and no larger than LARGEST."""
    if kind is bool or note == UNCHECKED:
        return None
    if kind is not int:
        return note if isinstance(note, Between) else Between(-LARGEST, LARGEST)
    values = range(len(note)) if isinstance(note, EnumType) else note or range(1 << 53)
    return Between(values[0], values[-1], values.step)


def allocate(description: type[T]) -> T:
    """A zeroed record. Start-up only."""
    return cast(T, np.zeros(1, layout(cast(Any, description)))[0])


def offset_of(description: Any, name: str) -> int:
    return int(cast(Any, layout(description).fields)[name][1])


def by_kind(home: str, answers: Mapping[int, tuple[Any, Callable[..., T]]]) -> Callable[..., T]:
    """A function of the module `home` that calls the answer for the kind of manoeuvre in the memory passed first.

    `answers` has each kind's class of memory and its function. That function is given the parts of the memory that its
    first arguments are named after, and not the whole. In C it is a switch, with a case for each exported kind.
    """
    parts = {kind: parts_named_by(answer, description) for kind, (description, answer) in answers.items()}

    def call(memory: Any, *arguments: Any) -> T:
        kind = memory.mission.kind
        _, answer = answers[kind]
        return answer(*(getattr(memory, part) for part in parts[kind]), *arguments)

    vars(call).update(home=home, kinds=tuple(answers), answers=answers, parts=parts)
    return call


def parts_named_by(function: Callable[..., Any], description: Any) -> tuple[str, ...]:
    names = function.__code__.co_varnames[: function.__code__.co_argcount]
    return tuple(itertools.takewhile(lambda name: name in (layout(description).names or ()), names))


def among_kinds(home: str, kinds: Collection[int]) -> Callable[[int], bool]:
    """A function of the module `home` that says whether the library has a kind of manoeuvre."""

    def is_among(kind: int) -> bool:
        return kind in kinds

    vars(is_among).update(home=home, kinds=tuple(kinds))
    return is_among


# The rest work on raw memory. They are not printed: C has its own way to do each.


def bytes_of(record: object) -> Bytes:
    return cast(Bytes, np.asarray(record).reshape(1).view(np.uint8))


def copy_record(copy: T, source: T) -> None:
    bytes_of(copy)[:] = bytes_of(source)


def clear_record(record: object) -> None:
    bytes_of(record)[:] = 0


def word_at(memory: Bytes, offset: int) -> int:
    """A word is in the processor's own order of bytes."""
    return int(_WORD.unpack_from(memory.data, offset)[0])


def set_word(memory: Bytes, offset: int, word: int) -> None:
    _WORD.pack_into(memory.data, offset, word)


def sum_of_words(memory: Bytes, start: int, end: int) -> int:
    """The sum of the words between two offsets, modulo 2^64."""
    return int(memory[start:end].view(np.int64).sum())


def float_from_bits(bits: int) -> float:
    return cast(float, np.int64(bits).view(np.float64))
