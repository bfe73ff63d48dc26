"""Recognise a file of messages, and list their entries."""

import re

from sim.errors import InputError, excerpt
from sim.orbits.ccsds.blocks import Message
from sim.orbits.ccsds.kvn import kvn_messages
from sim.orbits.ccsds.ocm import ocm_entries
from sim.orbits.ccsds.oem import oem_entries
from sim.orbits.ccsds.single import single_entries
from sim.orbits.ccsds.xml_notation import xml_messages
from sim.orbits.entry import Entry

_KVN_START = re.compile(r"^[ \t]*CCSDS_\w+_VERS[ \t]*=", re.IGNORECASE | re.MULTILINE)
_READERS = {"OMM": single_entries, "OPM": single_entries, "OEM": oem_entries, "OCM": ocm_entries}
_LAST_KEYS = {"OMM": "MEAN_ANOMALY", "OPM": "Z_DOT", "OCM": "EPOCH_TZERO"}


def is_kvn(head: str) -> bool:
    return bool(_KVN_START.search(head))


def is_xml(head: str) -> bool:
    return head.lstrip().startswith("<")


def kvn_entries(text: str) -> list[Entry]:
    return _entries(kvn_messages(text))


def xml_entries(text: str) -> list[Entry]:
    return _entries(xml_messages(text))


def _entries(messages: list[Message]) -> list[Entry]:
    """Messages that hold no orbit are passed over, if any other does."""
    entries = [entry for message in messages if message.kind in _READERS for entry in _READERS[message.kind](message)]
    if messages and not entries:
        raise InputError(
            f"{messages[0].where}: this message is of the kind {excerpt(messages[0].kind)}. "
            "Give an OMM, an OPM, an OEM or an OCM"
        )
    if len(messages) > 1:
        _require_whole(messages[-1])
    return entries


def _require_whole(last: Message) -> None:
    """Cut before its name, a satellite's newest message would pass for another's, and an older one be taken."""
    if last.kind in _LAST_KEYS and not last.fields.label(_LAST_KEYS[last.kind]):
        raise last.cut_short(_LAST_KEYS[last.kind])
