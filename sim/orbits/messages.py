"""CCSDS orbit data messages in KVN and XML: OMM, OPM and OEM. A file may hold several, each parsed only if chosen."""

import functools
import itertools
import math
import re
from collections.abc import Callable
from typing import Any
from xml.etree import ElementTree

import ccsds_ndm
import numpy as np

from sim.errors import InputError, excerpt
from sim.orbits.epoch import Epoch
from sim.orbits.frames import to_gcrf
from sim.orbits.kvn import PLACEHOLDERS, strict_kvn
from sim.orbits.omm import ELEMENT_KEYS, omm_state, require_supported
from sim.orbits.state import Entry, OrbitState

_KVN_START = re.compile(r"^[ \t]*CCSDS_(\w+)_VERS[ \t]*=", re.IGNORECASE | re.MULTILINE)
_LABELS = ("OBJECT_NAME", "NORAD_CAT_ID", "OBJECT_ID", "MEAN_ELEMENT_THEORY")
_KVN_LABEL = re.compile(rf"^[ \t]*({'|'.join(_LABELS)})[ \t]*=(.*)$", re.IGNORECASE | re.MULTILINE)
_KINDS = ("omm", "opm", "oem")
_PLAUSIBLE_RADIUS_KM, _PLAUSIBLE_SPEED_KM_S = (6000.0, 2e6), 100.0


def is_kvn(head: str) -> bool:
    return bool(_KVN_START.search(head))


def kvn_entries(text: str) -> list[Entry]:
    starts = [found.start() for found in _KVN_START.finditer(text)]
    entries, line = [], 1 + text.count("\n", 0, starts[0])
    for start, end in itertools.pairwise([*starts, len(text)]):
        message = text[start:end]
        labels = {key.upper(): value.strip() for key, value in reversed(_KVN_LABEL.findall(message))}
        entries.append(_entry(labels, functools.partial(strict_kvn, message, line), line))
        line += message.count("\n")
    return entries


def is_xml(head: str) -> bool:
    return head.lstrip().startswith("<")


def xml_entries(text: str) -> list[Entry]:
    if "<!DOCTYPE" in text:
        raise InputError("has a DOCTYPE, which no orbit message has. Is it a web page? Download the message itself")
    try:
        root = ElementTree.fromstring(text.lstrip())
    except ElementTree.ParseError as error:
        raise InputError(f"is not well-formed XML: {error}. Download it again") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return [
        _entry(
            {key: (message.findtext(f".//{key}") or "").strip() for key in _LABELS},
            functools.partial(_strict_xml, message),
            None,
        )
        for message in (root, *root)
        if message.tag in _KINDS
    ]


def _strict_xml(message: ElementTree.Element) -> str:
    message.attrib = {key: value for key, value in message.attrib.items() if key in ("id", "version")}
    for element in message.iter():
        element.text = (element.text or "").strip() or PLACEHOLDERS.get(element.tag)
    for element in message.iter():
        element[:] = [child for child in element if child.tag != "COMMENT" and (child.text or len(child))]
    return ElementTree.tostring(message, encoding="unicode")


def _entry(labels: dict[str, str], strict_text: Callable[[], str], first_line: int | None) -> Entry:
    def state(ut1_utc_s: float) -> OrbitState:
        # Before parsing: another theory's fields would be reported as missing, which is not the cause.
        require_supported("MEAN_ELEMENT_THEORY", labels.get("MEAN_ELEMENT_THEORY"))
        text = strict_text()
        try:
            return _state_of(ccsds_ndm.from_str(text), ut1_utc_s)
        except (ccsds_ndm.NdmError, ValueError) as error:
            raise InputError(_located(" ".join(str(error).split()), text, first_line)) from None

    identifiers = (labels.get("NORAD_CAT_ID", ""), labels.get("OBJECT_ID", "").replace("UNKNOWN", ""))
    return Entry(labels.get("OBJECT_NAME", ""), tuple(filter(None, identifiers)), state)


def _located(complaint: str, text: str, first_line: int | None) -> str:
    """The complaint, led by the line of the file: the parser's own, or the last with the value that it quotes."""
    if first_line is None:
        return complaint
    lines = text.rstrip().split("\n")
    if counted := re.match(r"KVN parsing error at line (\d+), column \d+:", complaint):
        row = min(int(counted[1]), len(lines)) - 1
        complaint = f"{excerpt(lines[row])} is malformed or out of place.{complaint[counted.end() :]}"
    elif quoted := re.search(r"'([^']+)'", complaint):
        value = re.compile(rf"(^|= |\[){re.escape(quoted[1])}(\]| |$)")
        row = next((row for row, line in enumerate(lines) if value.search(line)), 0)
    else:
        row, complaint = len(lines) - 1, f"the message ends here. {complaint}"
    return f"line {first_line + row}: {complaint}"


def _state_of(message: Any, ut1_utc_s: float) -> OrbitState:
    if isinstance(message, ccsds_ndm.Omm):
        return _from_omm(message.segment)
    if isinstance(message, ccsds_ndm.Opm):
        metadata, vector = message.segment.metadata, message.segment.data.state_vector
        return _from_vector(
            metadata, vector.epoch, [vector.x, vector.y, vector.z, vector.x_dot, vector.y_dot, vector.z_dot], ut1_utc_s
        )
    if not (isinstance(message, ccsds_ndm.Oem) and message.segments):
        raise InputError(f"this is a {type(message).__name__.upper()} message. Give an OMM, an OPM or an OEM")
    segment = message.segments[0]
    stamps = segment.data.state_vector_epochs
    state = _from_vector(segment.metadata, stamps[0], segment.data.state_vector_numpy[0, :6], ut1_utc_s)
    for earlier, later in itertools.pairwise(stamps):  # stamps of one form sort as text
        if later < earlier and Epoch.parse(later, "TT") - Epoch.parse(earlier, "TT") < 0.0:
            raise InputError(f"the state at {later!r} comes after a later one. Put the states in order of time")
    return state


def _from_omm(segment: Any) -> OrbitState:
    metadata, elements, tle = segment.metadata, segment.data.mean_elements, segment.data.tle_parameters
    fields = {
        key: getattr(metadata, key.lower())
        for key in ("OBJECT_NAME", "OBJECT_ID", "CENTER_NAME", "REF_FRAME", "TIME_SYSTEM")
    }
    fields |= {key: getattr(elements, key.lower()) for key in ELEMENT_KEYS}
    return omm_state(fields | {"EPHEMERIS_TYPE": tle and tle.ephemeris_type})


def _from_vector(metadata: Any, stamp: str, vector: Any, ut1_utc_s: float) -> OrbitState:
    require_supported("CENTER_NAME", metadata.center_name)
    scale = require_supported("TIME_SYSTEM", metadata.time_system)
    epoch = Epoch.parse(stamp, scale)
    frame_epoch = Epoch.parse(metadata.ref_frame_epoch, scale) if metadata.ref_frame_epoch else None
    r_km, v_km_s = np.reshape(vector, (2, 3))
    radius_km, speed_km_s = math.hypot(*r_km), math.hypot(*v_km_s)
    if not (_PLAUSIBLE_RADIUS_KM[0] < radius_km < _PLAUSIBLE_RADIUS_KM[1] and speed_km_s < _PLAUSIBLE_SPEED_KM_S):
        raise InputError(
            f"the state at {stamp!r} ({radius_km:.6g} km, {speed_km_s:.6g} km/s) is no Earth orbit. Is it in km?"
        )
    r_km, v_km_s = to_gcrf(metadata.ref_frame, r_km, v_km_s, epoch, frame_epoch, ut1_utc_s)
    return OrbitState(metadata.object_name, r_km, v_km_s, epoch, object_id=metadata.object_id)
