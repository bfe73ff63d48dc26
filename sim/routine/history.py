"""What has happened up to the latest orbit solution, and which burns are still to come after it."""

import dataclasses
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from guidance.constants import DAY_S
from sim.devices import Device
from sim.errors import InputError, excerpt
from sim.mission import AnyMission
from sim.orbits.burn import JOINED_S, Burn, firings_in
from sim.orbits.elements import kepler_states
from sim.orbits.epoch import Epoch
from sim.orbits.frames import Floats, rtn_axes
from sim.orbits.state import Craft, OrbitState
from sim.routine.calibration import Calibration, Review, reviewed
from sim.routine.record import Week
from sim.scenario.start import MASS_TOLERANCE

ASSUMED_SIGMA_M = 300.0  # of a solution along the track, if the scenario gives none
SAME_SOLUTION_S = 3600.0
LEAST_ALIGNMENT = math.cos(math.radians(10.0))  # between a burn and the thruster that it names
FARTHEST_S = 90 * DAY_S  # between the solution and any burn or table
LONGEST_PIECE_S = 600.0  # of a burn whose direction is not fixed in RTN


class History(NamedTuple):
    solution: OrbitState
    """With the mass and the areas to propagate it by."""
    calibration: Calibration
    review: Review | None
    """Of the time since the solution before, if there was one."""
    past: list[Burn]
    """Commanded in that time."""
    pending: list[Burn]
    """Executed or uplinked since the solution."""
    cautions: list[str]


def ratings_of(devices: Sequence[Device]) -> list[list[float]]:
    return [[device.thrust_n, *(device.direction or ())] for device in devices]


def history_of(mission: AnyMission, last: Week | None, given: Sequence[Burn] | None) -> History:
    """The mission starts at the solution. `given` are the burns that the operator states, if any are stated."""
    solution, devices = mission.start, mission.devices
    calibration, cautions = _carried_calibration(last, devices)
    commanded = _commanded(mission, last, given)
    past = _between(commanded, last.solution._epoch, solution._epoch) if last else []
    pending, review = _between(commanded, solution._epoch, None), None
    if last and solution._epoch - last.solution._epoch > SAME_SOLUTION_S:
        sigma_m = mission.settings.navigation_sigma_m or ASSUMED_SIGMA_M
        review = reviewed(calibration, last.solution, solution, past, sigma_m)
        calibration, unmade = review.calibration, [burn for firing in review.unmade for burn in firing]
        has_lost_the_table = given is None and _is_all_of_the_table(unmade, past, last)
        cautions += _review_cautions(review, len(firings_in(pending)) if has_lost_the_table else 0)
        pending = [] if has_lost_the_table else pending
        past = [burn for burn in past if burn not in unmade]
    if last and last.solution.name.casefold() != solution.name.casefold():
        cautions.append(f"The last solution was of {last.solution.name}, and this one is of {solution.name}.")
    craft, of_mass = _craft(mission, last, [calibration.as_made(burn) for burn in past])
    cautions += [*of_mass, *_doubts_of(given or (), mission)]
    solution = dataclasses.replace(solution, _origin=solution._origin._replace(craft=craft, burns=()))
    return History(solution, calibration, review, past, pending, cautions)


def _carried_calibration(last: Week | None, devices: Sequence[Device]) -> tuple[Calibration, list[str]]:
    unknown = Calibration.unknown([device.name for device in devices])
    if not last:
        return unknown, []
    if (last.calibration.names, last.ratings) == (unknown.names, ratings_of(devices)):
        return last.calibration, []
    return unknown, ["The scenario's thrusters are not those of last time, so their calibration begins afresh."]


def _commanded(mission: AnyMission, last: Week | None, given: Sequence[Burn] | None) -> list[Burn]:
    """Stated burns replace the planned ones after the solution.

    If any is from before the solution, or there are none, they stand for the whole of the last table.
    """
    solution, burns = mission.start, last.burns if last else []
    if last and (age_s := last.solution._epoch - solution._epoch) > JOINED_S:
        raise InputError(
            f"the orbit solution, of {solution._epoch.to_the_second()}, is {age_s / 3600.0:.1f} h older than the one "
            "that the last table was made from. Give a newer one"
        )
    if given is not None:
        for burn in given:
            require_near(solution, burn.start, "a stated burn")
        is_whole = not given or given[0].start - solution._epoch < -JOINED_S
        times = [solution._epoch, *(burn.start for burn in given), *([last.start] if last and is_whole else [])]
        burns = [*_between(burns, None, min(times, key=lambda time: time - solution._epoch)), *given]
    return [piece for burn in burns for piece in _as_commanded(burn, solution, mission.devices)]


def require_near(solution: OrbitState, time: Epoch, what: str) -> None:
    if abs(time - solution._epoch) > FARTHEST_S:
        raise InputError(
            f"{what}, at {time.to_the_second()}, is over {FARTHEST_S / DAY_S:g} days from the solution's epoch, "
            f"{solution._epoch.to_the_second()}. Check the date"
        )


def _between(burns: Sequence[Burn], early: Epoch | None, late: Epoch | None) -> list[Burn]:
    """With only that part of any that is under way at either time."""
    parts = []
    for burn in burns:
        first, last = burn.share_made(early) if early else 0.0, burn.share_made(late) if late else 1.0
        if last > first:
            parts.append(_part(burn, first, last))
    return parts


def _part(burn: Burn, first: float, last: float) -> Burn:
    """Between two shares of it."""
    share = last - first
    return burn._replace(
        start=burn.start + first * burn.duration_s,
        duration_s=share * burn.duration_s,
        propellant_kg=share * burn.propellant_kg,
        delta_v_m_s=tuple(share * part for part in burn.delta_v_m_s or ()),
    )


def _as_commanded(burn: Burn, solution: OrbitState, devices: Sequence[Device]) -> list[Burn]:
    """In RTN, and by the thruster that it names or else the one that points most nearly its way."""
    if not burn.delta_v_m_s:
        raise InputError(
            f"the orbit file has a burn at {burn.start.to_the_second()} that cannot be applied. It needs an inertial "
            "or orbital frame, no duty cycle, and a delta-v or else a thrust and the mass. Or give it with --burns"
        )
    count, pieces = 1 if burn.frame == "RTN" else 1 + int(burn.duration_s / LONGEST_PIECE_S), []
    for piece in (_part(burn, number / count, (number + 1) / count) for number in range(count)):
        middle_s = np.array([piece.start - solution._epoch + 0.5 * piece.duration_s])
        (state,) = kepler_states(np.append(solution.r_km, solution.v_km_s), middle_s)
        delta_v_m_s = rtn_axes(state) @ piece.delta_v_in_gcrf_m_s(state)
        device = _thruster_of(delta_v_m_s, burn.thruster, devices)
        pieces.append(piece._replace(delta_v_m_s=tuple(delta_v_m_s.tolist()), frame="RTN", thruster=device.name))
    return pieces


def _thruster_of(delta_v_m_s: Floats, name: str, devices: Sequence[Device]) -> Device:
    def along_m_s(device: Device) -> float:
        return float(delta_v_m_s @ np.array(device.direction or (0.0, 0.0, 0.0)))

    least_m_s = LEAST_ALIGNMENT * np.linalg.norm(delta_v_m_s)
    named = [
        device for device in devices if device.name.casefold() == name.casefold() and along_m_s(device) > least_m_s
    ]
    return max(named or devices, key=along_m_s)


def _is_all_of_the_table(unmade: list[Burn], past: list[Burn], last: Week) -> bool:
    of_the_table = [burn for burn in past if burn.start - last.start > -JOINED_S]
    return bool(of_the_table) and all(burn in unmade for burn in of_the_table)


def _review_cautions(review: Review, dropped: int) -> list[str]:
    if review.is_explained:
        return []
    miss, unchanged = f"The solution is {review.miss_km:.1f} km from its prediction", "The calibration is unchanged."
    if not review.unmade:
        return [
            f"{miss}, which no error of the thrusters or absence of burns explains. Check the solution, and give any "
            f"other burns with --burns. {unchanged}"
        ]
    first, last = (review.unmade[end][0].start.to_the_second() for end in (0, -1))
    which = (
        f"the burn at {first} was"
        if len(review.unmade) == 1
        else f"the {len(review.unmade)} burns from {first} to {last} were"
    )
    cautions = [f"{miss}. It seems that {which} not made. {unchanged}"]
    if dropped:
        cautions.append(
            f"So the last table's {dropped} later burns are taken not to be made either. If they are, give them with "
            "--burns and run this again."
        )
    return cautions


def _craft(mission: AnyMission, last: Week | None, made: Sequence[Burn]) -> tuple[Craft, list[str]]:
    """And any caution. The mass is the orbit file's, or else what is left of last time's, or else the scenario's."""
    spacecraft, former_kg = mission.scenario.spacecraft, last.solution._origin.craft.mass_kg if last else None
    left_kg = former_kg - math.fsum(burn.propellant_kg for burn in made) if former_kg else spacecraft.mass_kg
    area_m2, mass_kg = spacecraft.exposed_area_m2, mission.start._origin.craft.mass_kg or left_kg
    craft = Craft(mass_kg, area_m2 * spacecraft.reflectivity, area_m2 * spacecraft.drag_coefficient)
    if abs(mass_kg / left_kg - 1.0) <= MASS_TOLERANCE:
        return craft, []
    return craft, [f"The table is for the orbit file's mass of {mass_kg:.6g} kg, but {left_kg:.6g} kg was expected."]


def _doubts_of(given: Sequence[Burn], mission: AnyMission) -> Iterator[str]:
    """Of the solution, and of the first stated burn that no thruster could have made."""
    if "SGP4" in mission.start._origin.method:
        yield "An element set is good to kilometres only. That may not hold a tight box, or calibrate a thruster."
    by_name = {device.name.casefold(): device.direction for device in mission.devices if device.direction}
    for burn in given if by_name else ():
        if burn.frame == "RTN" and burn.delta_v_m_s and burn.thruster.upper() not in ("", "ALL"):
            along_m_s = np.dot(burn.delta_v_m_s, by_name.get(burn.thruster.casefold(), (0.0, 0.0, 0.0)))
            if along_m_s < LEAST_ALIGNMENT * math.hypot(*burn.delta_v_m_s):
                yield (
                    f"The burn at {burn.start.to_the_second()} is by {excerpt(burn.thruster)}, but the scenario has no "
                    "thruster of that name that points its way. Its direction was believed."
                )
                return
