"""The keyword = value notation, as people save it. Nothing is refused here: a message is checked if it is chosen."""

import re

from sim.orbits.ccsds.blocks import Block, Message
from sim.orbits.fields import Field

_VERSION = re.compile(r"CCSDS_(\w+)_VERS")
_MARKER = re.compile(r"([A-Z]+)_(START|STOP)")


def kvn_messages(text: str) -> list[Message]:
    messages: list[Message] = []
    number = 0
    for number, raw in enumerate(text.split("\n"), 1):
        line = raw.strip()
        if not line or line[:7].upper() == "COMMENT":
            continue
        key, is_pair, value = line.partition("=")
        key = key.rstrip().upper() if line[0].isalpha() or is_pair else ""
        if is_pair and (version := _VERSION.fullmatch(key)):
            messages.append(Message(version[1], number, True, [Block("", number)]))
        elif not messages:
            continue
        elif is_pair:
            messages[-1].blocks[-1].pairs.append(Field(f"line {number}", key, value.strip()))
        elif not (key and _turns_block(messages[-1].blocks, key, number)):
            messages[-1].blocks[-1].rows.append((number, line))
        messages[-1].last_line = number
    if messages:
        messages[-1].lacks_line_end = messages[-1].last_line == number and not text[-1].isspace()
    return messages


def _turns_block(blocks: list[Block], word: str, line: int) -> bool:
    marker = _MARKER.fullmatch(word)
    if marker and marker[2] == "START":
        blocks.append(Block(marker[1], line))
    elif marker and marker[1] == blocks[-1].name:
        blocks[-1].stop_line = line
        blocks.append(Block("", line))
    else:
        return False
    return True
