"""Fly the flight code on its own prediction, with no errors, and list the burns that it makes."""

import dataclasses
import math
from array import array
from typing import Any

import numpy as np

from guidance import compiler
from guidance.compiler.native.held import Held
from guidance.core import library
from guidance.core.codes import ArrivalCheck, Mode, Order
from guidance.core.maneuvers.kinds import KINDS
from guidance.core.math.vectors import Triple
from guidance.core.records import Floats
from guidance.core.storage.integrity import protect
from guidance.messages import Burn
from guidance.plans.base import AnyPlan, listed_burn
from guidance.settings import thruster_along, with_thruster

LONGEST_STEP_S = 3600.0


class Rehearser:
    """Guidance that needs no navigation, and never runs out of propellant. It is idle until `start`."""

    def __init__(self, plan: AnyPlan, step_s: float) -> None:
        self._calls, self._command = compiler.entries_of(compiler.FLIGHT, False), Held(library.Command)
        self._held: Held[Any] = Held(KINDS[plan._KIND].memory)
        self.plan, self.memory = plan, self._held.record
        settings = dataclasses.replace(plan.settings, step_s=min(step_s, LONGEST_STEP_S))
        file = dataclasses.replace(plan, vehicle=dataclasses.replace(plan.vehicle, dry_mass_kg=0.0))._file_for(settings)
        self._calls[library.load_idle](self._held, np.frombuffer(bytearray(file), np.uint8), True)
        self.memory.mission.max_navigation_age_s = self.memory.navigator.screen.overdue_age_s = math.inf
        self.memory.navigator.calibration.covariance[:] = 0.0  # Its thrusters are exactly as stated.
        protect(self.memory)
        self._epoch_s = float(self.memory.mission.epoch_s)
        self._watched, self._rows = np.empty(0), array("d")

    def watch(self, numbers: Floats) -> None:
        """Keep this part of the memory as it is after each cycle."""
        self._watched = numbers

    def watched(self) -> Floats:
        """A row for each cycle: its time, and those numbers."""
        return np.reshape(self._rows, (-1, 1 + len(self._watched)))

    def start(self) -> None:
        self._calls[library.give_order](self._held, int(Order.START), 0.0)

    def step(self, time_s: float) -> tuple[bool, float, Triple, bool]:
        """A cycle at that time from the start, and its re-solve. Returns the command, and whether the flight is over.

        With no navigation, a flight that has made its last burn may wait for ever to arrive.
        """
        self._calls[library.step](self._held, self._epoch_s + time_s, None, None, self._command)
        thrust, duration_s, radial, transverse, normal, *_, mode, resolve_due, _ = self._command.numbers()
        self._rows.extend((time_s, *self._watched.tolist()))
        if resolve_due:
            self._calls[library.resolve](self._held)
        progress = self.memory.progress
        is_waiting = progress.has_waited or progress.arrival_check == ArrivalCheck.AWAITING_NAVIGATION
        return thrust, duration_s, (radial, transverse, normal), is_waiting or mode in (Mode.ARRIVED, Mode.ABORTED)

    def telemetry(self) -> library.Telemetry:
        telemetry = Held(library.Telemetry)
        self._calls[library.read_telemetry](self._held, telemetry)
        return telemetry.record


def rehearsed_burns(rehearser: Rehearser, duration_s: float) -> list[Burn]:
    """Those of the first `duration_s`, or until the flight is over."""
    plan, settings = rehearser.plan, rehearser.plan.settings
    rehearser.start()
    time_s, mass_kg, lit_s, pushes = 0.0, plan.vehicle.mass_kg, math.inf, []
    while time_s < duration_s:
        thrust, hold_s, commanded, is_over = rehearser.step(time_s)
        if is_over:
            break
        lit_s = min(lit_s, time_s + settings.start_delay_s) if thrust else math.inf
        start_s, time_s = max(lit_s, time_s), time_s + hold_s
        if start_s < time_s:
            pushes.append((lit_s, time_s, *np.multiply(commanded, time_s - start_s)))
    burns = []
    for burn in np.split(pushes, np.flatnonzero(np.diff([push[0] for push in pushes])) + 1) if pushes else ():
        (start_s, end_s, *_), impulse = burn[-1].tolist(), burn[:, 2:].sum(axis=0)
        direction = (impulse / np.linalg.norm(impulse)).tolist()
        firing = with_thruster(plan.vehicle, settings, thruster_along(settings, direction))
        former_kg, mass_kg = mass_kg, max(mass_kg - firing.mass_flow_kg_s * (end_s - start_s), 1e-3 * mass_kg)
        delta_v_m_s = firing.exhaust_speed_m_s * math.log(former_kg / mass_kg)
        burns.append(listed_burn(settings, (start_s, end_s - start_s, *direction, delta_v_m_s)))
    return burns
