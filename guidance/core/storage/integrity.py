"""Notice memory that has changed between two calls, as radiation changes it.

A call that writes ends by summing the stored records, and every call begins by summing them again. One flipped bit
always changes a sum, and so does any damage within one word. Scratch memory is left out, since no call reads what an
earlier one left there.
"""

from guidance.core.maneuvers.kinds import is_included
from guidance.core.memory import Memory
from guidance.core.records import bytes_of, sum_of_words
from guidance.core.storage.envelope import VERSION
from guidance.core.storage.tables import COMMON_END, OWN_START, table_of

_PATTERN = 0x5A5A5A5A5A5A5A5A  # so that memory that is all zeros does not pass


def protect(memory: Memory) -> None:
    """Note the sums of the memory as it is now."""
    memory.checksums.common, memory.checksums.own = _common_sum(memory), _own_sum(memory)


def is_intact(memory: Memory) -> bool:
    """The kind says how far its own records reach, so it is not used until the common ones have passed."""
    if memory.checksums.common != _common_sum(memory) or not is_included(memory.mission.kind):
        return False
    return bool(memory.checksums.own == _own_sum(memory))


def is_blank(memory: Memory) -> bool:
    """Whether it was zeroed, and has been given no plan."""
    return bool(memory.checksums.common == 0 and memory.mission.step_s == 0.0)


def _common_sum(memory: Memory) -> int:
    return sum_of_words(bytes_of(memory), 0, COMMON_END) ^ _PATTERN


def _own_sum(memory: Memory) -> int:
    return sum_of_words(bytes_of(memory), OWN_START, table_of(memory.mission.kind, VERSION).own_end) ^ _PATTERN
