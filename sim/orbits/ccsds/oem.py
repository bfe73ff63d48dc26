"""The orbit ephemeris message. Its segments may be of several satellites."""

import functools
import re
from typing import NamedTuple

from sim.errors import InputError
from sim.orbits.ccsds.blocks import Block, Message
from sim.orbits.ccsds.metadata import (
    HEADER_KEYS,
    OBJECT_KEYS,
    ROUNDED_STOP_S,
    SPAN_KEYS,
    frame_of,
    is_lagrange,
    seconds,
    usable_span_s,
)
from sim.orbits.entry import Entry
from sim.orbits.ephemeris import Ephemeris, usable_ephemeris
from sim.orbits.epoch import SCALES
from sim.orbits.fields import Field
from sim.orbits.rows import Clock, Row, States, cells_of, read_states, require_whole_last_number
from sim.orbits.segment import Segment

_META_KEYS = re.compile(f"{OBJECT_KEYS}|{SPAN_KEYS}|START_TIME|STOP_TIME")
_OTHER_KEYS = re.compile(f"{HEADER_KEYS}|EPOCH|COV_REF_FRAME")


class Part(NamedTuple):
    """A segment, unread."""

    metadata: Block
    rows: list[Row]
    covariance_epochs: list[Field]


def oem_entries(message: Message) -> list[Entry]:
    """One for each satellite."""
    message.require_sound(with_rows=("", "COVARIANCE"))
    parts: list[Part] = []
    for block in message.blocks:
        message.require_known(block.pairs, _META_KEYS if block.name == "META" else _OTHER_KEYS)
        if block.name == "META":
            parts.append(Part(block, [], []))
        elif block.rows and not parts:
            raise InputError(f"line {block.rows[0][0]}: this stands before any META_START. Correct it, or remove it")
        elif block.name == "COVARIANCE" and parts:
            parts[-1].covariance_epochs.extend(pair for pair in block.pairs if pair.key == "EPOCH")
        elif parts:
            parts[-1].rows.extend(block.rows)
    if not parts:
        raise message.cut_short("META_START")
    by_satellite: dict[tuple[str, ...], list[Part]] = {}
    for part in parts:
        labels = map(part.metadata.fields.label, ("OBJECT_NAME", "OBJECT_ID"))
        by_satellite.setdefault(tuple(" ".join(text.casefold().split()) for text in labels), []).append(part)
    return [_entry(message, own, parts[-1]) for own in by_satellite.values()]


def _entry(message: Message, parts: list[Part], final: Part) -> Entry:
    name, designator = map(parts[0].metadata.fields.label, ("OBJECT_NAME", "OBJECT_ID"))
    track = functools.partial(_ephemeris, message, parts, final)
    return Entry(name, "", designator, f"line {parts[0].metadata.line}", track)


def _ephemeris(message: Message, parts: list[Part], final: Part, ut1_utc_s: float) -> Ephemeris:
    segments = [_segment(part, ut1_utc_s) for part in parts]
    if final is not parts[-1]:  # a cut there may have taken later segments of this satellite
        last_row = final._replace(rows=final.rows[-1:])
        _whole_states(last_row, _clock(final, "UTC", ut1_utc_s))
    line, text = final.rows[-1]
    if message.lacks_line_end and line == message.last_line and len(cells := cells_of(text)[1:]) == 6:
        require_whole_last_number(f"line {line}", cells[:3], cells[3:])
    return usable_ephemeris(segments)


def _segment(part: Part, ut1_utc_s: float) -> Segment:
    fields = part.metadata.fields
    fields["CENTER_NAME"].word(("EARTH",))
    clock = _clock(part, fields["TIME_SYSTEM"].word(SCALES), ut1_utc_s)
    frame = frame_of(fields["REF_FRAME"], fields.get("REF_FRAME_EPOCH"), clock)
    return Segment(clock.origin, _whole_states(part, clock), frame, is_lagrange(fields), usable_span_s(fields, clock))


def _clock(part: Part, scale: str, ut1_utc_s: float) -> Clock:
    return Clock(part.metadata.fields["START_TIME"].epoch(scale, ut1_utc_s), scale, ut1_utc_s)


def _whole_states(part: Part, clock: Clock) -> States:
    stop = part.metadata.fields["STOP_TIME"]
    if part.rows:
        states = read_states(part.rows, clock.seconds, (6, 9))
        reached_s = max([states.times_s[-1], *(seconds(epoch, clock) for epoch in part.covariance_epochs)])
        if reached_s > seconds(stop, clock) - ROUNDED_STOP_S:
            return states
    raise InputError(
        f"line {part.rows[-1][0] if part.rows else part.metadata.stop_line}: the states end here, before the "
        f"STOP_TIME of {stop.where}. Get the file again, or if it was shortened on purpose, correct STOP_TIME"
    )
