"""Plan the next table of burns, with the thrusters as they have been calibrated."""

import copy
import dataclasses
from typing import NamedTuple

import numpy as np

from guidance import KeepingPlan, Settings, Thruster, Vehicle
from guidance.constants import DAY_S
from guidance.planning.station_keeping.policy import LONGEST_HORIZON_S
from sim.errors import InputError
from sim.flight.result import Flight
from sim.mission import AnyMission
from sim.orbits.burn import JOINED_S, Burn, firings_in
from sim.orbits.entry import FAR_DAYS
from sim.orbits.epoch import Epoch
from sim.outputs.burns import steady_arcs
from sim.routine.calibration import Calibration, expected_state
from sim.routine.history import History, require_near
from sim.routine.record import Week
from sim.scenario.schema import Window
from sim.truth.satellite import THRUST_COLUMNS

LEAST_REST_S = 60.0  # at the end of a table
NOTABLE_S = 3 * 3600.0  # between two tables


class Span(NamedTuple):
    start: Epoch
    end: Epoch


def next_span(
    history: History, last: Week | None, start: Epoch | None, days: float, settings: Settings
) -> tuple[History, Span]:
    """The table's span, and the history with the burns that will be made before it and with any further cautions.

    It starts when it is due, or as soon after as the thruster has rested from those burns.
    """
    solved = history.solution._epoch
    if start:
        history = _replaced_from(history, start)
    due = start or (last.end if last else solved)
    require_near(history.solution, due, "the table's start")
    waits_s = [solved - due, *(burn.end - due + settings.min_off_s for burn in history.pending)]
    wait_s = max((each for each in waits_s if each > JOINED_S), default=0.0)
    length_s = days * DAY_S
    span = Span(due + wait_s, due + (length_s if wait_s < 0.5 * length_s else wait_s + length_s))

    cautions = list(history.cautions)
    if (gap_s := span.start - (last.end if last else due)) > NOTABLE_S:
        stated = " but the stated ones" if history.pending and history.pending[-1].end - due > 0.0 else ""
        cautions.append(
            f"The table starts {gap_s / DAY_S:.2f} days after {'the last one ends' if last else 'it is due'}. No burns"
            f"{stated} are counted in that time, and the box may not hold. Check --last and --start."
        )
    if (age_days := (span.start - solved) / DAY_S) > FAR_DAYS:
        cautions.append(f"The solution is {age_days:.1f} days old when the table starts. Give a newer one if you can.")
    return history._replace(cautions=cautions), span


def _replaced_from(history: History, start: Epoch) -> History:
    """The new table takes the place of every burn that has not begun by its start."""
    if history.solution._epoch - start > JOINED_S:
        raise InputError(f"--start is before the solution's epoch, {history.solution._epoch.to_the_second()}")
    firings = firings_in(history.pending)
    begun = [firing for firing in firings if firing[0].start - start < 0.0]
    cautions = list(history.cautions)
    if replaced := len(firings) - len(begun):
        cautions.append(f"This table replaces the earlier burns from its start on, {replaced} in all. Cancel them.")
    return history._replace(pending=[burn for firing in begun for burn in firing], cautions=cautions)


def calibrated_mission(mission: AnyMission, history: History, span: Span) -> AnyMission:
    """From the state expected at the table's start. No burn runs on past its end, so each table stands alone.

    The table's flight is only a calculation, so it knows its own state throughout.
    """
    solution, calibration, scenario = history.solution, history.calibration, mission.scenario
    state = expected_state(calibration, solution, history.pending, span.start - solution._epoch)
    spent_kg = sum(calibration.as_made(burn).propellant_kg for burn in history.pending)
    mass_kg = float(solution._origin.craft.mass_kg or 0.0) - spent_kg
    if not mass_kg > mission.vehicle.dry_mass_kg:
        raise InputError(f"the mass is down to {mass_kg:.6g} kg, so no propellant is left. Check dry_mass_kg")
    origin = solution._origin._replace(craft=solution._origin.craft._replace(mass_kg=mass_kg))
    start = dataclasses.replace(solution, r_km=state[:3], v_km_s=state[3:], _epoch=span.start, _origin=origin)

    craft, rest_s = scenario.spacecraft, max(mission.settings.min_off_s, LEAST_REST_S)
    craft = craft.model_copy(update={"mass_kg": mass_kg, "area_m2": calibration.pressure_scale * craft.exposed_area_m2})
    rest = Window(at_s=max(span.end - span.start - rest_s, 0.0), duration_s=rest_s, every_days=None)
    scenario = scenario.model_copy(update={"spacecraft": craft, "no_thrust": [*scenario.no_thrust, rest]})
    vehicle, settings = _calibrated_thrusters(mission, calibration)
    settings = dataclasses.replace(
        settings, navigation_period_s=None, navigation_latency_s=0.0, navigation_sigma_m=None
    )
    vehicle = dataclasses.replace(vehicle, mass_kg=mass_kg)
    return dataclasses.replace(mission, scenario=scenario, vehicle=vehicle, settings=settings, start=start)


def _calibrated_thrusters(mission: AnyMission, calibration: Calibration) -> tuple[Vehicle, Settings]:
    """A steered thruster's pointing error is left to the commands, which aim off by as much."""
    thrusters = []
    for device in mission.devices:
        thrust_n = calibration.thrust_scale(device.name) * device.thrust_n
        if not device.direction:
            return dataclasses.replace(mission.vehicle, thrust_n=thrust_n), mission.settings
        direction = calibration.rotation(device.name) @ np.array(device.direction)
        thrusters.append(Thruster(device.name, direction.tolist(), thrust_n, device.isp_s))
    return mission.vehicle, dataclasses.replace(mission.settings, directions=None, thrusters=thrusters)


def plans_for(mission: AnyMission, span: Span) -> tuple[KeepingPlan, KeepingPlan]:
    """For the mission's whole duration with no limit on the propellant, and the same cut down to fly the table."""
    unlimited = dataclasses.replace(mission.vehicle, dry_mass_kg=0.0)
    whole: KeepingPlan = dataclasses.replace(mission, vehicle=unlimited).plan()
    duration_s = span.end - span.start + LONGEST_HORIZON_S
    share = duration_s / whole.duration_s
    return whole, dataclasses.replace(
        whole, vehicle=mission.vehicle, duration_s=duration_s, propellant_kg=share * whole.propellant_kg
    )


def as_commanded(flight: Flight, calibration: Calibration) -> Flight:
    """The same flight, with the thrust that must be asked for in the place of that which is expected."""
    commanded, names = copy.copy(flight), flight.selected.each_row("name")
    commanded.thrust, first = flight.thrust.copy(), THRUST_COLUMNS.index("radial")
    for name in calibration.names:
        rows = names == name
        commanded.thrust[rows, THRUST_COLUMNS.index("thrust_n")] /= calibration.thrust_scale(name)
        commanded.thrust[rows, first:] = flight.thrust[rows, first:] @ calibration.rotation(name)
    return commanded


def burns_of(commanded: Flight, calibration: Calibration) -> list[Burn]:
    burns, epoch = [], commanded.mission.start._epoch
    for arc in steady_arcs(commanded.trajectory, commanded.thrust, commanded.selected):
        duration_s, name = float(arc.end_s - arc.start_s), arc.device.name
        propellant_kg = float(arc.start_kg - arc.end_kg) / calibration.thrust_scale(name)
        delta_v_m_s = arc.thrust_n * duration_s / (0.5 * (arc.start_kg + arc.end_kg)) * arc.local_direction
        burns.append(Burn(epoch + arc.start_s, duration_s, propellant_kg, tuple(delta_v_m_s.tolist()), "RTN", name))
    return burns
