"""Replay a recorded flight."""

from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

from guidance.errors import FormatError
from guidance.formats import calls
from guidance.formats.envelope import CYCLE, HEADER, ORDER, SNAPSHOT, sealed_size, unseal
from guidance.messages import Command, Navigation, ThrusterReport
from guidance.onboard import Guidance


class ReplayedCycle(NamedTuple):
    time_s: float
    navigation: Navigation | None
    thruster: ThrusterReport | None
    recorded: Command
    replayed: Command
    guidance: Guidance
    """As it stands after this cycle."""

    @property
    def is_identical(self) -> bool:
        return calls.pack_command(self.recorded) == calls.pack_command(self.replayed)


def replay(log: BinaryIO, *, interpreted: bool = False) -> Iterator[ReplayedCycle]:
    """Make the calls that `Guidance.record` wrote, and yield each cycle.

    Raises FormatError on reaching a damaged or truncated record, having yielded every cycle before it.
    """
    guidance = Guidance.restore(_next_record(log), interpreted=interpreted)
    while record := _next_record(log):
        if record.startswith(SNAPSHOT.tag):
            guidance = Guidance.restore(record, interpreted=interpreted)
        elif record.startswith(ORDER.tag):
            guidance._order(*calls.ORDER_INPUTS.unpack_from(unseal(ORDER, record, calls.ORDER_INPUTS.size + 1)))
        else:
            body = unseal(CYCLE, record, calls.CYCLE_INPUTS.size + calls.COMMAND.size)
            inputs = calls.unpack_cycle(body[: calls.CYCLE_INPUTS.size])
            try:
                recorded = calls.unpack_command(body[calls.CYCLE_INPUTS.size :])
            except ValueError as error:
                raise FormatError(f"this cycle record is damaged: {error}") from None
            yield ReplayedCycle(*inputs, recorded, guidance.step(*inputs), guidance)


def _next_record(log: BinaryIO) -> bytes:
    header = log.read(HEADER.size)
    return header + log.read(sealed_size(header) - HEADER.size) if len(header) == HEADER.size else header
