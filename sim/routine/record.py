"""What one week of the routine leaves for the next, in week.json."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from sim.orbits.burn import Burn
from sim.orbits.epoch import Epoch
from sim.orbits.state import Craft, OrbitState, Origin
from sim.outputs.sealed import SealedFormat
from sim.routine.calibration import Calibration

WEEK_FILE = "week.json"
_FORMAT = SealedFormat(
    "restation-week",
    1,
    "a week's record",
    "Give the folder that `restation week` wrote last time",
    "begin afresh without --last",
)


class Week(NamedTuple):
    start: Epoch
    end: Epoch
    """Of its table."""
    target_longitude_deg: float
    solution: OrbitState
    """With the mass and the areas that went with it."""
    burns: list[Burn]
    """All that are commanded from that solution until the end, in RTN and at the rated thrust."""
    ratings: list[list[float]]
    """Each thruster's thrust and any direction, which the calibration is relative to."""
    calibration: Calibration


def week_text(week: Week) -> str:
    solution, calibration = week.solution, week.calibration
    body = {
        "start_utc": week.start.iso(),
        "end_utc": week.end.iso(),
        "target_longitude_deg": week.target_longitude_deg,
        "solution": {
            "object": solution.name,
            "epoch_utc": solution.epoch_utc,
            "r_km": solution.r_km.tolist(),
            "v_km_s": solution.v_km_s.tolist(),
            "ut1_utc_s": solution.ut1_utc_s,
            **solution._origin.craft._asdict(),
        },
        "burns": [
            {"start_utc": burn.start.iso(), "duration_s": burn.duration_s, "propellant_kg": burn.propellant_kg}
            | {"delta_v_m_s": burn.delta_v_m_s, "thruster": burn.thruster}
            for burn in week.burns
        ],
        "thrusters": calibration.names,
        "ratings": week.ratings,
        "errors": calibration.errors.tolist(),
        "covariance": calibration.covariance.tolist(),
    }
    return _FORMAT.text(body)


def read_week(path: Path) -> Week:
    """From the file, or from the folder that holds it."""
    path = path / WEEK_FILE if path.is_dir() else path
    body = _FORMAT.read(path)
    try:
        return _week_of(body)
    except (KeyError, TypeError, ValueError):
        raise _FORMAT.damaged(path) from None


def _week_of(body: dict[str, Any]) -> Week:
    def instant(table: dict[str, Any], key: str) -> Epoch:
        return Epoch.parse(table[key], "UTC")

    stored = body["solution"]
    origin = Origin(craft=Craft._make(stored[key] for key in Craft._fields))
    vectors = np.array(stored["r_km"]), np.array(stored["v_km_s"])
    solution = OrbitState(stored["object"], *vectors, instant(stored, "epoch_utc"), stored["ut1_utc_s"], "", origin)
    burns = [
        Burn(instant(row, "start_utc"), row["duration_s"], row["propellant_kg"])._replace(
            delta_v_m_s=tuple(row["delta_v_m_s"]), thruster=row["thruster"]
        )
        for row in body["burns"]
    ]
    calibration = Calibration(tuple(body["thrusters"]), np.array(body["errors"]), np.array(body["covariance"]))
    times = instant(body, "start_utc"), instant(body, "end_utc")
    return Week(*times, body["target_longitude_deg"], solution, burns, body["ratings"], calibration)
