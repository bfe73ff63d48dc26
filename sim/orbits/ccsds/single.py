"""The messages of one epoch: OPM and OMM."""

import functools
import re
from collections.abc import Iterator

import numpy as np

from sim.orbits.burn import Burn
from sim.orbits.ccsds.blocks import Message
from sim.orbits.ccsds.metadata import HEADER_KEYS, OBJECT_KEYS, craft_of, frame_of, instant
from sim.orbits.ccsds.xml_notation import STATE_UNITS
from sim.orbits.element_set import ElementSet
from sim.orbits.entry import Entry
from sim.orbits.ephemeris import Ephemeris
from sim.orbits.epoch import SCALES
from sim.orbits.fields import Field
from sim.orbits.omm import THEORIES, element_set
from sim.orbits.rows import Clock, States, require_whole_last_number
from sim.orbits.segment import Segment

_SHARED_KEYS = (
    rf"{HEADER_KEYS}|{OBJECT_KEYS}|EPOCH|SEMI_MAJOR_AXIS|ECCENTRICITY|INCLINATION|RA_OF_ASC_NODE|ARG_OF_PERICENTER|"
    r"MEAN_ANOMALY|GM|MASS|(SOLAR_RAD|DRAG)_(AREA|COEFF)|COV_REF_FRAME|C[XYZ](_DOT)?_[XYZ](_DOT)?|USER_DEFINED_.*"
)
_OPM_KEYS = re.compile(
    rf"{_SHARED_KEYS}|[XYZ](_DOT)?|TRUE_ANOMALY|MAN_(EPOCH_IGNITION|DURATION|DELTA_MASS|REF_FRAME|DV_[123])"
)
_OMM_KEYS = re.compile(
    rf"{_SHARED_KEYS}|MEAN_ELEMENT_THEORY|MEAN_MOTION(_D?DOT)?|EPHEMERIS_TYPE|CLASSIFICATION_TYPE|NORAD_CAT_ID|"
    "ELEMENT_SET_NO|REV_AT_EPOCH|BSTAR|BTERM|AGOM"
)


def single_entries(message: Message) -> list[Entry]:
    name, number, designator = map(message.fields.label, ("OBJECT_NAME", "NORAD_CAT_ID", "OBJECT_ID"))
    track = functools.partial(_opm if message.kind == "OPM" else _omm, message)
    return [Entry(name, number, designator, message.where, track)]


def _omm(message: Message, ut1_utc_s: float) -> ElementSet:
    fields = message.fields
    message.require_sound()
    fields["MEAN_ELEMENT_THEORY"].word(THEORIES)
    message.require_known(message.pairs, _OMM_KEYS)
    if message.lacks_line_end and not fields.get("BSTAR"):
        raise message.cut_short("BSTAR")
    return element_set(message.where, fields, ut1_utc_s)._replace(craft=craft_of(fields))


def _opm(message: Message, ut1_utc_s: float) -> Ephemeris:
    fields, pairs = message.fields, message.pairs
    message.require_sound()
    message.require_known(pairs, _OPM_KEYS)
    fields["CENTER_NAME"].word(("EARTH",))
    scale = fields["TIME_SYSTEM"].word(SCALES)
    clock = Clock(fields["EPOCH"].epoch(scale, ut1_utc_s), scale, ut1_utc_s)
    frame = frame_of(fields["REF_FRAME"], fields.get("REF_FRAME_EPOCH"), clock)
    vector = [fields[key].number(unit) for key, unit in STATE_UNITS.items()]
    if message.lacks_line_end and pairs[-1].key == "Z_DOT":
        texts = [fields[key].text for key in STATE_UNITS]
        require_whole_last_number(pairs[-1].where, texts[:3], texts[3:])
    line = int(fields["X"].where.removeprefix("line "))
    segment = Segment(clock.origin, States(np.zeros(1), np.array([vector]), np.array([line])), frame)
    return Ephemeris([segment], craft_of(fields), list(_burns(message, clock)))


def _burns(message: Message, clock: Clock) -> Iterator[Burn]:
    groups: list[list[Field]] = []
    for pair in message.pairs:
        if pair.key.startswith("MAN_"):
            if pair.key == "MAN_EPOCH_IGNITION" or not groups:
                groups.append([])
            groups[-1].append(pair)
    for fields in map(message.fields_of, groups):
        start, duration_s = instant(fields["MAN_EPOCH_IGNITION"], clock), fields["MAN_DURATION"].number("s")
        delta_v_m_s = [1e3 * fields[f"MAN_DV_{axis}"].number("km/s") for axis in "123"]
        if any(delta_v_m_s):
            burn = Burn(start, duration_s, abs(fields.number("MAN_DELTA_MASS", "kg") or 0.0))
            yield burn.along(delta_v_m_s, fields.label("MAN_REF_FRAME"))
