"""Orbit files of made-up satellites."""

from datetime import datetime, timedelta

import ccsds_ndm
import numpy as np
from sgp4.io import fix_checksum

NOON = datetime(2026, 5, 30, 12)
STATE = np.array([-21000.0, 36500.0, 120.0, -2.665, -1.533, 0.004])
OMM = {
    "OBJECT_NAME": "ÉTOILE 1",
    "OBJECT_ID": "2026-001A",
    "EPOCH": "2026-05-30T12:00:00.000000",
    "MEAN_MOTION": 1.0027,
    "ECCENTRICITY": 0.0003,
    "INCLINATION": 0.05,
    "RA_OF_ASC_NODE": 80.0,
    "ARG_OF_PERICENTER": 30.0,
    "MEAN_ANOMALY": 200.0,
    "NORAD_CAT_ID": 99001,
    "BSTAR": 0.0,
    "MEAN_MOTION_DOT": 0.0,
    "MEAN_MOTION_DDOT": 0.0,
}


def tle(
    number="99001",
    epoch="26150.50000000",
    inclination=0.05,
    eccentricity=0.0003,
    anomaly=200.0,
    revolutions=1.0027,
    launch="26001A",
    drag=" 00000+0",
):
    first = f"1 {number}U {launch:8} {epoch}  .00000000  00000+0 {drag} 0  999"
    shape = f"{inclination:8.4f}  80.0000 {round(eccentricity * 1e7):07d}  30.0000"
    second = f"2 {number} {shape} {anomaly:8.4f} {revolutions:11.8f}  100"
    return f"{fix_checksum(first)}\n{fix_checksum(second)}\n"


def heading(kind, frame="GCRF", scale="UTC", start=""):
    return (
        f"CCSDS_{kind}_VERS = 2.0\nCREATION_DATE =\nORIGINATOR =\n{start}OBJECT_NAME = ÉTOILE 1\n"
        f"OBJECT_ID = 2026-001A\nCENTER_NAME = EARTH\nREF_FRAME = {frame}\nTIME_SYSTEM = {scale}\n"
    )


def opm(state=STATE, epoch="2026-05-30T12:00:00", **metadata):
    values = zip(("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT"), state.tolist(), ["km"] * 3 + ["km/s"] * 3, strict=True)
    return (
        heading("OPM", **metadata) + f"EPOCH = {epoch}\n" + "".join(f"{k} = {v!r} [{unit}]\n" for k, v, unit in values)
    )


def oem(minutes=(0, 1, 2)):
    rows = "".join(f"2026-05-30T12:0{minute}:00 {' '.join(map(str, STATE + minute))}\n" for minute in minutes)
    span = "START_TIME = 2026-05-30T12:00:00\nSTOP_TIME = 2026-05-30T12:02:00\nMETA_STOP\n"
    return heading("OEM", start="META_START\n") + span + rows


def omm():
    elements = "".join(f"{key} = {value}\n" for key, value in list(OMM.items())[2:])
    return heading("OMM", "TEME") + "MEAN_ELEMENT_THEORY = SGP4\n" + elements


def xml(kvn):
    filled = kvn.replace("DATE =\nORIGINATOR =\n", "DATE = 2026-01-01T00:00:00\nORIGINATOR = X\n")
    return ccsds_ndm.from_str(filled).to_str("xml")


def table(separator=",", **changes):
    return "".join(separator.join(map(str, row)) + "\n" for row in zip(*(OMM | changes).items(), strict=True))


def stamp(after_s):
    return (NOON + timedelta(seconds=float(after_s))).isoformat()


def circle(times_s, radius_km=42164.0, phase_rad=1.0):
    """Rows of time, position and velocity on a two-body circle that is tilted by 0.1 rad."""
    rate = np.sqrt(398600.4418 / radius_km**3)
    angle = phase_rad + rate * np.asarray(times_s, float)[:, None]
    first, second = np.array([1.0, 0.0, 0.0]), np.array([0.0, np.cos(0.1), np.sin(0.1)])
    up, ahead = np.cos(angle) * first + np.sin(angle) * second, np.cos(angle) * second - np.sin(angle) * first
    return np.column_stack([times_s, radius_km * up, radius_km * rate * ahead])


def dated(rows):
    return "".join(f"{stamp(row[0])} {' '.join(f'{x:.9f}' for x in row[1:])}\n" for row in rows)


def segment(rows, name="KITE 1", designator="2026-001A", frame="GCRF", extra=""):
    return (
        f"META_START\nOBJECT_NAME = {name}\nOBJECT_ID = {designator}\nCENTER_NAME = EARTH\nREF_FRAME = {frame}\n"
        f"TIME_SYSTEM = UTC\nSTART_TIME = {stamp(rows[0, 0])}\n{extra}STOP_TIME = {stamp(rows[-1, 0])}\nMETA_STOP\n"
    ) + dated(rows)


def header(kind):
    return f"CCSDS_{kind}_VERS = 3.0\nCREATION_DATE = 2026-05-30T00:00:00\nORIGINATOR = TEST\n"


def ephemeris(*segments):
    return header("OEM") + "".join(segments)


def trajectory(rows, extra=""):
    keys = f"CENTER_NAME = EARTH\nTRAJ_REF_FRAME = GCRF\n{extra}TRAJ_TYPE = CARTPV\n"
    return f"TRAJ_START\n{keys}{dated(rows)}TRAJ_STOP\n"


def ocm(*blocks, extra=""):
    metadata = f"OBJECT_NAME = KITE 1\nTIME_SYSTEM = UTC\nEPOCH_TZERO = {stamp(0)}\n{extra}"
    return f"{header('OCM')}META_START\n{metadata}META_STOP\n{''.join(blocks)}"


def stk(rows, keywords="CoordinateSystem ICRF\n", unit_km=1e-3):
    states = "".join(" ".join(f"{x:.14e}" for x in (row[0], *row[1:] / unit_km)) + "\n" for row in rows)
    return (
        f"stk.v.12.0\n# made up\nBEGIN Ephemeris\nNumberOfEphemerisPoints {len(rows)}\n"
        f"ScenarioEpoch 30 May 2026 12:00:00.000\n{keywords}EphemerisTimePosVel\n{states}END Ephemeris\n"
    )


def opm_burn(after_s, speed_km_s=0.002):
    return (
        f"MAN_EPOCH_IGNITION = {stamp(after_s)}\nMAN_DURATION = 60 [s]\nMAN_DELTA_MASS = -50 [kg]\n"
        f"MAN_REF_FRAME = RTN\nMAN_DV_1 = 0\nMAN_DV_2 = {speed_km_s} [km/s]\nMAN_DV_3 = 0\n"
    )


SAVED_AS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 unmarked": lambda text: text.encode("utf-16-be"),
    "Windows code page": lambda text: text.encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "blank lines and trailing spaces": lambda text: ("\n" + text.replace("\n", "  \n\n")).encode(),
    "no last newline": lambda text: text.rstrip().encode(),
}
