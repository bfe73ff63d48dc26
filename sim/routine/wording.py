"""A week of the routine in words and as JSON."""

import math
from collections.abc import Sequence
from typing import Any, cast

import numpy as np

from guidance import KeepingPlan
from guidance.constants import DAY_S
from sim.flight.result import Flight
from sim.kinds.station_keeping.referee import BoxReferee
from sim.kinds.station_keeping.wording import move
from sim.orbits.burn import firings_in
from sim.outputs.burn_list import with_burns
from sim.outputs.origin import caution_lines
from sim.outputs.terminal import Result, table
from sim.routine.history import History
from sim.routine.table import Span
from sim.text import printable


def week_result(history: History, span: Span, yearly: KeepingPlan, flight: Flight) -> Result:
    summary, review, solution = flight.summary, history.review, history.solution
    thrusters = [_performance(history, device.name, device.direction) for device in flight.mission.devices]
    longitude_deg, latitude_deg = cast(BoxReferee, flight.referee).largest_offsets()
    data = {
        "name": summary["name"],
        "status": "planned",
        "object": solution.name,
        "solution_epoch_utc": solution.epoch_utc,
        "prediction_miss_km": review.miss_km if review else None,
        "pending_burns": len(firings_in(history.pending)),
        "start_utc": span.start.iso(),
        "end_utc": span.end.iso(),
        "mass_kg": yearly.vehicle.mass_kg,
        **{key: summary[key] for key in ("delta_v_m_s", "propellant_kg", "ignitions")},
        "largest_longitude_offset_deg": longitude_deg,
        "largest_latitude_offset_deg": latitude_deg,
        "yearly_propellant_kg": yearly.propellant_kg,
        "return_s": yearly.return_s,
        "thrusters": thrusters,
        "pressure_scale": history.calibration.pressure_scale,
        "cautions": [*history.cautions, *flight.mission.cautions(flight.plan), *_shortage(yearly, flight)],
    }
    miss = f", {review.miss_km:.2f} km from its prediction" if review else ""
    cost = "{delta_v_m_s:.3f} m/s and {propellant_kg:.4f} kg of {mass_kg:.1f} kg; {yearly_propellant_kg:.3f} kg a year"
    rows = [
        ("Solution", f"{solution.name} at {solution._epoch.to_the_second()}{miss}"),
        ("Pending burns", str(data["pending_burns"])),
        ("Table", f"{span.start.to_the_second()} to {span.end.to_the_second()}"),
        ("Cost", cost.format_map(data)),
        ("Largest offsets", f"{longitude_deg:.4f} deg in longitude, {latitude_deg:.4f} deg in latitude"),
        ("Solar pressure", f"{data['pressure_scale']:.2f} times the scenario's"),
    ]
    heading = f"{printable(summary['name'])}: {move(yearly)}"
    result = with_burns(Result(data, f"{heading}\n\n{table(rows)}\n\n{table(_performance_rows(thrusters))}"), flight)
    return result._replace(text=result.text + caution_lines(data["cautions"]))


def _performance(history: History, name: str, direction: Sequence[float] | None) -> dict[str, Any]:
    """A turn about a fixed thruster's own axis does nothing, so it is no part of the misalignment."""
    calibration, own = history.calibration, [burn for burn in history.past if burn.thruster == name]
    place, axis = calibration.place_of(name), np.array(direction or (0.0, 0.0, 0.0))
    across, covariance = np.eye(3) - np.outer(axis, axis), calibration.covariance[place, place]
    return {
        "name": name,
        "burns": len(firings_in(own)),
        "hours": sum(burn.duration_s for burn in own) / 3600.0,
        "thrust_scale": calibration.thrust_scale(name),
        "thrust_scale_sigma": math.sqrt(covariance[0, 0]),
        "misalignment_deg": math.degrees(np.linalg.norm(across @ calibration.errors[place][1:])),
        "misalignment_sigma_deg": math.degrees(math.sqrt(np.trace(across @ covariance[1:, 1:]))),
    }


def _performance_rows(thrusters: list[dict[str, Any]]) -> list[list[str]]:
    styles = {
        "Thruster": "{name}",
        "Burns between the solutions": "{burns}, for {hours:.1f} h",
        "Thrust over rated": "{thrust_scale:.3f} +- {thrust_scale_sigma:.3f}",
        "Misalignment": "{misalignment_deg:.2f} +- {misalignment_sigma_deg:.2f} deg",
    }
    return [list(styles), *([style.format_map(each) for style in styles.values()] for each in thrusters)]


def _shortage(yearly: KeepingPlan, flight: Flight) -> list[str]:
    vehicle = flight.mission.vehicle
    left_kg = vehicle.mass_kg - vehicle.dry_mass_kg
    if left_kg >= yearly.propellant_kg:
        return []
    return [
        f"The propellant lasts for about {left_kg / yearly.propellant_kg * yearly.duration_s / DAY_S:.0f} more days."
    ]
