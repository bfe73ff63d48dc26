"""Copy records whose class depends on the kind of manoeuvre, by their places in the memory."""

import numpy as np

from guidance.core.maneuvers.kinds import KINDS
from guidance.core.memory import Memory
from guidance.core.records import WORD_BYTES, Bytes, bytes_of, layout, offset_of, set_word, word_at
from guidance.core.storage.envelope import VERSION
from guidance.core.storage.tables import COMMON_END, OWN_START, table_of

# For each kind: the offsets of its solution and of its candidate, and the size of both.
_SOLUTIONS = np.array(
    [
        (
            offset_of(kind.memory, "solution"),
            offset_of(kind.memory, "candidate"),
            layout(kind.memory)["solution"].itemsize,
        )
        for kind in KINDS.values()
    ],
    np.int64,
)


def copy_stored(source: Memory, copy: Memory) -> None:
    """Copy all that a snapshot holds."""
    own_end = table_of(source.mission.kind, VERSION).own_end
    _copy_words(bytes_of(source), 0, bytes_of(copy), 0, COMMON_END)
    _copy_words(bytes_of(source), OWN_START, bytes_of(copy), OWN_START, own_end - OWN_START)


def draft_candidate(memory: Memory, source: Memory) -> None:
    """Make the candidate a copy of the source's solution. The source may be the memory itself."""
    solution, candidate, size = _SOLUTIONS[memory.mission.kind]
    _copy_words(bytes_of(source), int(solution), bytes_of(memory), int(candidate), int(size))


def store_candidate(memory: Memory) -> None:
    solution, candidate, size = _SOLUTIONS[memory.mission.kind]
    _copy_words(bytes_of(memory), int(candidate), bytes_of(memory), int(solution), int(size))


def _copy_words(source: Bytes, source_start: int, copy: Bytes, copy_start: int, size: int) -> None:
    for offset in range(0, size, WORD_BYTES):
        set_word(copy, copy_start + offset, word_at(source, source_start + offset))
