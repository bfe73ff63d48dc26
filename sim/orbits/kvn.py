"""Bring a KVN message as people save it into the strict form that the parser takes, line for line."""

import re

from sim.errors import InputError, excerpt

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_QUANTITY = re.compile(rf"({_NUMBER})\s*(?:\[(.*)\])?", re.ASCII)
_DATE_GAP = re.compile(r"^(\d{4}-[-\d]{3,5})(?:t|\s+)(?=\d\d:)")
_NUMERIC_KEYS = {
    *("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT"),
    *("MEAN_MOTION", "ECCENTRICITY", "INCLINATION", "RA_OF_ASC_NODE", "ARG_OF_PERICENTER", "MEAN_ANOMALY"),
}
_SINGLE_KEYS = {*_NUMERIC_KEYS, "EPOCH", "REF_FRAME", "TIME_SYSTEM", "CENTER_NAME"}
_TEXT_KEYS = {"OBJECT_NAME", "OBJECT_ID", "ORIGINATOR", "MESSAGE_ID"}
# CelesTrak leaves these empty, and the parser insists on them. Nothing here uses them.
PLACEHOLDERS = {"CREATION_DATE": "2000-01-01T00:00:00", "ORIGINATOR": "UNKNOWN", "OBJECT_ID": "UNKNOWN"}


def strict_kvn(text: str, first_line: int) -> str:
    """It also refuses what the parser would misread or misreport: a key given twice, and a malformed number."""
    lines, seen = [], set[str]()
    for number, raw in enumerate(text.split("\n"), first_line):
        line = raw.strip()
        key, is_pair, value = (part.strip() for part in line.partition("="))
        key = key.upper()
        if key.startswith("COMMENT") or not line:
            line = ""
        elif not is_pair:
            line = " ".join(_DATE_GAP.sub(r"\1T", line).upper().split())
            if line.endswith(("_START", "_STOP")):
                seen = {line}
        elif key in seen and key in _SINGLE_KEYS and not (key == "EPOCH" and "COVARIANCE_START" in seen):
            raise InputError(f"line {number}: {key} stands twice. Remove one")
        else:
            seen.add(key)
            line = f"{key} = {_strict_value(key, value, number)}"
        lines.append(line)
    return "\n".join(lines) + "\n"


def _strict_value(key: str, value: str, number: int) -> str:
    if key == "CREATION_DATE" or not value:
        return PLACEHOLDERS.get(key, value)
    if key in _TEXT_KEYS:
        return value
    if quantity := _QUANTITY.fullmatch(value):
        unit = (quantity[2] or "").strip().lower().replace("er", "ER")
        return f"{quantity[1]} [{unit}]" if unit else quantity[1]
    if key in _NUMERIC_KEYS:
        raise InputError(f"line {number}: {key} = {excerpt(value)} is not a number. Write it as -1234.5 or 1.2e3")
    return _DATE_GAP.sub(r"\1T", value).upper()
