"""Replay a recorded flight."""

from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

from guidance.core.codes import Order
from guidance.errors import reading
from guidance.formats import calls
from guidance.formats.envelope import CYCLE, HEADER, ORDER, SNAPSHOT, sealed_size, unseal, version_of
from guidance.messages import Command, Navigation, ThrusterReport
from guidance.onboard import Guidance


class ReplayedCycle(NamedTuple):
    """One recorded cycle, and what guidance commands when it is given the same inputs again."""

    time_s: float
    """The time that was passed to `step`."""
    navigation: Navigation | None
    """The navigation state that was passed, if any."""
    thruster: ThrusterReport | None
    """The thruster report that was passed, if any."""
    recorded: Command
    """The command in the log."""
    replayed: Command
    """The command in this replay."""
    guidance: Guidance
    """The guidance object, as it stands after this cycle."""

    @property
    def is_identical(self) -> bool:
        """Whether the two commands are equal byte for byte, in all that the log's version has of them."""
        length = calls.command_bytes(CYCLE.version if "thruster" in vars(self.recorded) else 2)
        return calls.pack_command(self.recorded)[:length] == calls.pack_command(self.replayed)[:length]


def replay(log: BinaryIO, *, interpreted: bool = False) -> Iterator[ReplayedCycle]:
    """Make the calls that `Guidance.record` logged again, and yield each cycle. `log` is a file open in binary mode.

    Raises FormatError on reaching a damaged or truncated record, having yielded every cycle before it.
    """
    guidance, copy = Guidance.restore(_next_record(log), interpreted=interpreted), None
    while record := _next_record(log):
        if record.startswith(SNAPSHOT.tag):
            guidance = Guidance.restore(record, interpreted=interpreted)
        elif record.startswith(ORDER.tag):
            with reading(ORDER.name):
                order = calls.unpack_order(unseal(ORDER, record)[:-1])
            if order.order == Order.BEGIN_RESOLVE:
                copy = guidance.begin_resolve()
            elif order.order != Order.ADOPT:
                guidance._obeyed(order)
            elif copy:
                copy.resolve()
                guidance.adopt(copy)
        else:
            body = unseal(CYCLE, record)
            command_at = len(body) - calls.command_bytes(version_of(record))
            with reading(CYCLE.name):
                time_s, navigation, report, *_ = inputs = calls.unpack_cycle(body[:command_at])
                recorded = calls.unpack_command(body[command_at:])
            yield ReplayedCycle(time_s, navigation, report, recorded, guidance.step(*inputs), guidance)


def _next_record(log: BinaryIO) -> bytes:
    header = log.read(HEADER.size)
    return header + log.read(sealed_size(header) - HEADER.size) if len(header) == HEADER.size else header
