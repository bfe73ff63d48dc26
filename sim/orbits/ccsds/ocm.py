"""The orbit comprehensive message: its Cartesian trajectories, its mass and its burns."""

import functools
import re

from sim.errors import InputError
from sim.orbits.ccsds.blocks import Block, Message
from sim.orbits.ccsds.maneuvers import burns_in
from sim.orbits.ccsds.metadata import (
    HEADER_KEYS,
    ROUNDED_STOP_S,
    SPAN_KEYS,
    craft_of,
    frame_of,
    is_lagrange,
    listed,
    seconds,
    usable_span_s,
)
from sim.orbits.entry import Entry
from sim.orbits.ephemeris import Ephemeris, usable_ephemeris
from sim.orbits.epoch import SCALES
from sim.orbits.fields import Field, Fields
from sim.orbits.rows import Clock, cells_of, read_states
from sim.orbits.segment import Segment

_WIDTHS = {"CARTPV": 6, "CARTPVA": 9}
_UNITS = ["km"] * 3 + ["km/s"] * 3
_WITH_ROWS = ("TRAJ", "COV", "MAN")
_TRAJECTORY_KEYS = re.compile(
    f"{SPAN_KEYS}|PROPAGATOR|CENTER_NAME|ORB_(REVNUM|REVNUM_BASIS|AVERAGING)|"
    "TRAJ_(ID|PREV_ID|NEXT_ID|BASIS|BASIS_ID|REF_FRAME|FRAME_EPOCH|TYPE|UNITS)"
)


def ocm_entries(message: Message) -> list[Entry]:
    labels = message.fields_in("META").label
    name, number, designator = map(labels, ("OBJECT_NAME", "OBJECT_DESIGNATOR", "INTERNATIONAL_DESIGNATOR"))
    return [Entry(name, number, designator, message.where, functools.partial(_ephemeris, message))]


def _ephemeris(message: Message, ut1_utc_s: float) -> Ephemeris:
    message.require_sound(with_rows=_WITH_ROWS)
    if not (message.named("META") and (trajectories := message.named("TRAJ"))):
        raise message.cut_short("any trajectory (TRAJ_START) or its metadata")
    message.require_known((pair for block in trajectories for pair in block.pairs), _TRAJECTORY_KEYS)
    message.require_known((pair for block in message.named("") for pair in block.pairs), re.compile(HEADER_KEYS))
    metadata = message.fields_in("META")
    clock = _clock(metadata, ut1_utc_s)
    cartesian = [block for block in trajectories if (block.fields.label("TRAJ_TYPE") or "CARTPV").upper() in _WIDTHS]
    segments = [_segment(block, clock) for block in cartesian or trajectories]
    physical = message.fields_in("PHYS")
    craft = craft_of(physical, "WET_MASS", "SRP_CONST_AREA", ("DRAG_CONST_AREA", "DRAG_COEFF_NOM"))
    burns = burns_in(message.named("MAN"), clock, craft.mass_kg)
    if stop := metadata.get("STOP_TIME"):
        ends_s = [burn.end - clock.origin for burn in burns]
        for line, text in (block.rows[-1] for block in message.blocks if block.rows):
            ends_s.append(clock.seconds_at(f"line {line}", cells_of(text)[0]))
        if max(ends_s) <= seconds(stop, clock) - ROUNDED_STOP_S:
            raise message.cut_short(f"the STOP_TIME of {stop.where}")
    return usable_ephemeris(segments, craft, burns)


def _clock(metadata: Fields, ut1_utc_s: float) -> Clock:
    """The message's own UT1 - UTC serves where the user gives none."""
    if not ut1_utc_s and (stated := metadata.get("UT1MUTC_AT_TZERO")) and abs(ut1_utc_s := stated.number("s")) > 1.0:
        raise stated.refusal("must lie between -1 and 1")
    scale = metadata.word("TIME_SYSTEM", SCALES)
    return Clock(metadata["EPOCH_TZERO"].epoch(scale, ut1_utc_s), scale, ut1_utc_s, takes_seconds=True)


def _segment(block: Block, clock: Clock) -> Segment:
    """The defaults are the standard's."""
    fields = block.fields
    fields.word("CENTER_NAME", ("EARTH",))
    width = _WIDTHS[fields.word("TRAJ_TYPE", tuple(_WIDTHS))]
    if (units := fields.get("TRAJ_UNITS")) and listed(units.text.lower())[:6] != _UNITS:
        raise units.refusal("is not supported. Give the states in km and km/s")
    name = fields.get("TRAJ_REF_FRAME") or Field("", "", "ICRF3")
    frame, usable_s = frame_of(name, fields.get("TRAJ_FRAME_EPOCH"), clock), usable_span_s(fields, clock)
    if not block.rows:
        raise InputError(f"line {block.stop_line}: this trajectory has no states. Get the file again")
    states = read_states(block.rows, clock.seconds, (width,))
    if (stop := fields.get("USEABLE_STOP_TIME")) and states.times_s[-1] <= usable_s[1] - ROUNDED_STOP_S:
        raise InputError(
            f"line {states.lines[-1]}: the states end here, before the USEABLE_STOP_TIME of {stop.where}. "
            "Get the file again"
        )
    return Segment(clock.origin, states, frame, is_lagrange(fields), usable_s)
