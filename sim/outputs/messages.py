"""The text of CCSDS messages in KVN, and of STK ephemerides."""

import itertools
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sim.orbits.epoch import Epoch
from sim.orbits.frames import Floats
from sim.orbits.stk import MONTHS
from sim.outputs.burns import Arc
from sim.text import printable

MAX_NAME_LENGTH = 200  # a KVN line may hold 254 characters
CLOSEST_STATES_S = 5.0  # interpolators do badly on states that all but coincide


class Centre(NamedTuple):
    body: str
    frame: str


class Surfaces(NamedTuple):
    area_m2: float
    reflectivity: float
    drag_coefficient: float


EARTH, SUN = Centre("EARTH", "GCRF"), Centre("SUN", "ICRF")
Names = tuple[str, str]
"""The object's name and its designator; either may be empty."""


def write_ephemeris(path: Path, epoch: Epoch, names: Names, *segments: Floats, centre: Centre = EARTH) -> None:
    """An OEM. Each segment has rows of seconds from the epoch, position and velocity; further columns are ignored."""
    lines = _header("OEM", epoch)
    for rows in map(_spaced, segments):
        metadata = [*_subject(names, centre), *_span(epoch, rows), *_interpolation(rows)]
        lines += [*_block("META", metadata), *_states(epoch, rows)]
    _write(path, lines)


def write_state(
    path: Path, epoch: Epoch, names: Names, row: Floats, surfaces: Surfaces | None = None, centre: Centre = EARTH
) -> None:
    """An OPM, from a row of seconds from the epoch, position, velocity and mass."""
    keys, units = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT", "MASS"), ["km"] * 3 + ["km/s"] * 3 + ["kg"]
    lines = [*_header("OPM", epoch), *_subject(names, centre), _pair("EPOCH", *epoch.stamps([row[0]]))]
    lines += map(_quantity, keys, row[1:].tolist(), units)
    if surfaces:
        lines += [
            _quantity("SOLAR_RAD_AREA", surfaces.area_m2, "m**2"),
            _quantity("SOLAR_RAD_COEFF", surfaces.reflectivity),
            _quantity("DRAG_AREA", surfaces.area_m2, "m**2"),
            _quantity("DRAG_COEFF", surfaces.drag_coefficient),
        ]
    _write(path, lines)


def write_comprehensive(
    path: Path,
    epoch: Epoch,
    names: Names,
    trajectory: Floats,
    surfaces: Surfaces,
    arcs: Sequence[Arc],
    centre: Centre,
) -> None:
    """An OCM, with a manoeuvre for each firing. The trajectory's last column is the mass."""
    rows, (name, designator) = _spaced(trajectory), map(kvn_text, names)
    metadata = [
        _pair("OBJECT_NAME", name),
        *[_pair("INTERNATIONAL_DESIGNATOR", designator)] * bool(names[1]),
        _pair("TIME_SYSTEM", "UTC"),
        _pair("EPOCH_TZERO", *epoch.stamps([0.0])),
        *_span(epoch, rows),
    ]
    states = [
        _pair("TRAJ_BASIS", "PREDICTED"),
        *_interpolation(rows),
        _pair("CENTER_NAME", centre.body),
        _pair("TRAJ_REF_FRAME", centre.frame),
        _pair("TRAJ_TYPE", "CARTPV"),
        _pair("TRAJ_UNITS", "[km, km, km, km/s, km/s, km/s]"),
        *_states(epoch, rows),
    ]
    physical = [
        _quantity("DRAG_CONST_AREA", surfaces.area_m2, "m**2"),
        _quantity("DRAG_COEFF_NOM", surfaces.drag_coefficient),
        _quantity("WET_MASS", rows[0, -1], "kg"),
        _quantity("SRP_CONST_AREA", surfaces.area_m2, "m**2"),
        _quantity("SOLAR_RAD_COEFF", surfaces.reflectivity),
    ]
    lines = [*_header("OCM", epoch), *_block("META", metadata), *_block("TRAJ", states), *_block("PHYS", physical)]
    for burn, firing in itertools.groupby(arcs, key=lambda arc: arc.burn):
        lines += _block("MAN", _maneuver(epoch, burn, list(firing)))
    _write(path, lines)


def write_attitudes(path: Path, epoch: Epoch, names: Names, segments: Iterable[Floats], centre: Centre) -> None:
    """An AEM. Each segment has rows of seconds from the epoch, and a quaternion with its scalar last."""
    lines = _header("AEM", epoch, version="2.0")
    name, designator = map(kvn_text, names)
    for rows in segments:
        metadata = [
            "COMMENT The X axis of SC_BODY_1 is along the thrust, and its Y axis is in the orbit plane.",
            _pair("OBJECT_NAME", name),
            _pair("OBJECT_ID", designator),
            _pair("CENTER_NAME", centre.body),
            _pair("REF_FRAME_A", centre.frame),
            _pair("REF_FRAME_B", "SC_BODY_1"),
            _pair("TIME_SYSTEM", "UTC"),
            *_span(epoch, rows),
            _pair("ATTITUDE_TYPE", "QUATERNION"),
            _pair("INTERPOLATION_METHOD", "LINEAR"),
            _pair("INTERPOLATION_DEGREE", "1"),
        ]
        lines += [*_block("META", metadata), *_block("DATA", _states(epoch, rows))]
    _write(path, lines)


def write_stk_ephemeris(path: Path, epoch: Epoch, names: Names, trajectory: Floats, centre: Centre) -> None:
    rows, (date, _, time) = _spaced(trajectory), epoch.stamps([0.0])[0].partition("T")
    year, month, day = map(int, date.split("-"))
    keywords = {
        "NumberOfEphemerisPoints": len(rows),
        "ScenarioEpoch": f"{day} {MONTHS[month - 1]} {year} {time}",
        "InterpolationMethod": "Hermite",
        "InterpolationSamplesM1": 1,
        "CentralBody": centre.body.title(),
        "CoordinateSystem": "ICRF",
        "DistanceUnit": "Meters",
    }
    lines = ["stk.v.11.0", f"# {kvn_text(names[0])}", "BEGIN Ephemeris"]
    lines += [*(f"{keyword:24} {value}" for keyword, value in keywords.items()), "EphemerisTimePosVel"]
    _write(path, [*lines, *map(_numbers, (rows[:, :7] * [1.0, *[1e3] * 6]).tolist()), "END Ephemeris"])


def kvn_text(text: str) -> str:
    """One line of printable ASCII, with no brackets for a reader to take as a unit."""
    plain = unicodedata.normalize("NFKD", printable(text)).encode("ascii", "ignore").decode()
    return " ".join(plain.replace("[", "(").replace("]", ")").split())[:MAX_NAME_LENGTH].strip() or "UNKNOWN"


def _device_id(name: str) -> str:
    """A letter that ASCII has nothing like is given by its code point, so that two names stay apart."""
    letters = (letter for letter in unicodedata.normalize("NFKD", name) if not unicodedata.combining(letter))
    return kvn_text("".join(letter if letter.isascii() else f"U+{ord(letter):04X}" for letter in letters))


def _maneuver(epoch: Epoch, burn: int, arcs: Sequence[Arc]) -> Iterator[str]:
    device = arcs[0].device
    yield _pair("MAN_ID", f"BURN_{burn}")
    yield _pair("MAN_BASIS", "PLANNED")
    yield _pair("MAN_DEVICE_ID", _device_id(device.name) if device.direction else "ALL")
    yield _pair("MAN_REF_FRAME", "RSW_ROTATING")  # the registry's name for RTN
    yield _pair("DC_TYPE", "CONTINUOUS")
    yield _pair("MAN_COMPOSITION", "TIME_ABSOLUTE, MAN_DURA, DELTA_MASS, THR_X, THR_Y, THR_Z, THR_INTERP, THR_ISP")
    yield _pair("MAN_UNITS", "[s, kg, N, N, N, n/a, s]")
    for arc in arcs:
        figures = (arc.end_s - arc.start_s, arc.end_kg - arc.start_kg, *(arc.thrust_n * arc.local_direction))
        yield f"{epoch.stamps([arc.start_s])[0]} {_numbers(figures)} OFF {_numbers([device.isp_s])}"


def _spaced(trajectory: Floats) -> Floats:
    time_s = trajectory[:, 0]
    _, rows = np.unique(time_s // CLOSEST_STATES_S, return_index=True)
    rows = rows[np.diff(time_s[rows], prepend=-np.inf) >= 0.2 * CLOSEST_STATES_S]
    rows = np.append(rows[(time_s[rows] <= time_s[-1] - 1.0) | ((rows == 0) & (len(time_s) > 1))], len(time_s) - 1)
    return trajectory[rows]


def _header(kind: str, epoch: Epoch, version: str = "3.0") -> list[str]:
    """Dated at the flight's start and not by the clock, so that equal flights give equal files."""
    created = _pair("CREATION_DATE", *epoch.stamps([0.0]))
    return [_pair(f"CCSDS_{kind}_VERS", version), created, _pair("ORIGINATOR", "RESTATION")]


def _subject(names: Names, centre: Centre) -> Iterable[str]:
    keys = ("OBJECT_NAME", "OBJECT_ID", "CENTER_NAME", "REF_FRAME", "TIME_SYSTEM")
    return map(_pair, keys, (*map(kvn_text, names), *centre, "UTC"))


def _span(epoch: Epoch, rows: Floats) -> Iterable[str]:
    return map(_pair, ("START_TIME", "STOP_TIME"), epoch.stamps(rows[[0, -1], 0]))


def _interpolation(rows: Floats) -> list[str]:
    return [_pair("INTERPOLATION", "HERMITE"), _pair("INTERPOLATION_DEGREE", "3")] * (len(rows) > 1)


def _states(epoch: Epoch, rows: Floats) -> Iterator[str]:
    return map("{} {}".format, epoch.stamps(rows[:, 0]), map(_numbers, rows[:, 1:7].tolist()))


def _block(name: str, lines: Iterable[str]) -> list[str]:
    return ["", f"{name}_START", *lines, f"{name}_STOP"]


def _quantity(key: str, value: float, unit: str = "") -> str:
    return _pair(key, _numbers([value]) + f" [{unit}]" * bool(unit))


def _pair(key: str, value: str) -> str:
    return f"{key:20} = {value}"


def _numbers(values: Iterable[float]) -> str:
    """The standard allows 16 digits, and a double can take 17."""
    return " ".join([f"{value:z.15e}" for value in values])


def _write(path: Path, lines: Iterable[str]) -> None:
    with path.open("w", encoding="ascii", newline="") as file:
        file.writelines(f"{line}\n" for line in lines)
