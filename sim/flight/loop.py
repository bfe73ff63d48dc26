"""Fly a plan, closed loop."""

from collections.abc import Callable, Iterable
from typing import Any, get_args

import numpy as np

from guidance import Event, EventKind, Guidance, Mode, Reason, Settings, Telemetry
from guidance.constants import DAY_S
from guidance.plans.base import AnyPlan
from guidance.settings import navigation_timeouts_s
from sim.errors import InputError
from sim.flight.estimation import EstimationRecord
from sim.flight.faults import Timetable
from sim.flight.notices import Notices
from sim.flight.outages import WithOutages
from sim.flight.ports import ComputerPort, IdealThruster, LocalComputer, ThrusterPort
from sim.flight.result import Flight, slug
from sim.flight.sensors import Clock, Navigator
from sim.mission import AnyMission
from sim.scenario.schema import LONGEST_RUN_S, BenchFault
from sim.truth.satellite import Satellite

MAX_CYCLES = 3_000_000
PATIENCE_S = 1000 * DAY_S  # with faults that never end
WATCH_EVERY_CYCLES = 256

_VALUES = {
    EventKind.SOLUTION_OLD: "age_s",
    EventKind.DRIFTING: "drift_deg_day",
    EventKind.DISTURBANCE_FOUND: "delta_v_m_s",
    EventKind.AWAITING_NAVIGATION: "three_sigma_in_tolerances",
}

Watcher = Callable[[Telemetry], None]


class Loop:
    def __init__(self, mission: AnyMission, plan: AnyPlan, computer: ComputerPort, thruster: ThrusterPort) -> None:
        scenario, vehicle, errors = mission.scenario, mission.vehicle, mission.scenario.errors
        self._mission, self._plan, self._computer = mission, plan, computer
        has_outages = any(fault.kind == "thruster-outage" for fault in scenario.faults)
        self._thruster = WithOutages(thruster, scenario.faults) if has_outages else thruster
        self._satellite = Satellite(
            mission.world(),
            (mission.start.r_km + 1e-3 * np.array(errors.initial_position_m)).tolist(),
            (mission.start.v_km_s + 1e-3 * np.array(errors.initial_velocity_m_s)).tolist(),
            mass_kg=errors.mass_scale * vehicle.mass_kg,
            dry_mass_kg=errors.mass_scale * vehicle.dry_mass_kg,
            exhaust_speed_m_s=errors.isp_scale * vehicle.exhaust_speed_m_s,
            thrust_scale=errors.thrust_scale,
            pointing_bias_deg=errors.pointing_bias_deg,
            thrust_drift_per_day=errors.thrust_drift_per_day,
        )
        self._events: list[dict[str, Any]] = []
        self._events_seen = 0
        self._estimation = EstimationRecord(plan.duration_s)
        self._telemetry = computer.telemetry()

    def run(self, watch: Watcher | None = None, watch_every: int = WATCH_EVERY_CYCLES) -> None:
        satellite, computer, thruster = self._satellite, self._computer, self._thruster
        scenario = self._mission.scenario
        navigator, notices, reboots = (
            Navigator(self._mission),
            Notices(self._mission),
            Timetable(scenario.faults, "reboot"),
        )
        clock, limit_s, ended = Clock(scenario.faults), self._time_limit_s(), (Mode.ARRIVED, Mode.ABORTED)
        for cycle in range(MAX_CYCLES):
            if satellite.time_s >= reboots.next_start_s():
                self._reboot(max(fault.end_s for fault in reboots.begun(satellite.time_s)))
            time_s = satellite.time_s
            command = computer.cycle(clock.read(time_s), navigator.measure(satellite), thruster.report())
            if command.event_count > self._events_seen or command.resolve_due:
                self._collect_events()
            if time_s >= self._estimation.next_s:
                self._estimation.note(satellite, computer.estimate())
            if watch and cycle % watch_every == 0:
                watch(computer.telemetry())
            if command.mode in ended or time_s >= limit_s or satellite.has_crashed:
                break
            if time_s >= notices.next_s:
                for notice in notices.due(satellite):
                    computer.inform(notice)
            for burn in thruster.run(time_s, time_s + command.duration_s, command.thrust, command.local_direction):
                satellite.fly(*burn)
        self._collect_events()

    def result(self, stopped_by: str | None = None, more_events: Iterable[dict[str, Any]] = ()) -> Flight:
        """The flight so far."""
        faults = [
            {"t_s": fault.at_s, "event": "fault", "detail": fault.kind, "duration_s": fault.duration_s}
            for fault in self._mission.scenario.faults
            if fault.at_s <= self._satellite.time_s
        ]
        events = sorted([*faults, *more_events, *self._events], key=lambda event: event["t_s"])
        stopped_by = (
            f"hit-the-{self._mission.scenario.orbit.central_body}" if self._satellite.has_crashed else stopped_by
        )
        return Flight(self._mission, self._plan, self._satellite, events, self._telemetry, self._estimation, stopped_by)

    def _time_limit_s(self) -> float:
        """Generous: after a long outage the satellite may have drifted far past its station."""
        scenario = self._mission.scenario
        windows_s = sum(end_s - max(start_s, 0.0) for start_s, end_s in self._plan.no_thrust_s)
        burn_s = windows_s + self._plan.duration_s / min(scenario.errors.thrust_scale / scenario.errors.mass_scale, 1.0)
        burn_s += self._mission.settings.start_delay_s + self._mission.settings.min_on_s
        generous_s = 4.0 * (burn_s + sum(fault.duration_s for fault in scenario.faults)) + 5.0 * DAY_S
        generous_s += 2.0 * navigation_timeouts_s(self._mission.settings)[1]
        return min(generous_s, max(PATIENCE_S, 1.5 * burn_s), LONGEST_RUN_S)

    def _reboot(self, back_s: float) -> None:
        """While the computer is down its last command has run out, and the thruster is off."""
        satellite = self._satellite
        while satellite.time_s < back_s:
            until_s = min(back_s, satellite.time_s + self._mission.settings.step_s)
            for burn in self._thruster.run(satellite.time_s, until_s, False, (0.0, 1.0, 0.0)):
                satellite.fly(*burn)
        self._computer.reboot()

    def _collect_events(self) -> None:
        self._telemetry = self._computer.telemetry()
        for event in self._computer.events(self._events_seen):
            self._events.append(_described(event, self._telemetry))
            self._events_seen = event.number + 1


def _described(event: Event, telemetry: Telemetry) -> dict[str, Any]:
    described: dict[str, Any] = {"t_s": event.time_s, "event": slug(event.kind)}
    if event.detail is not Reason.NONE:
        described["detail"] = slug(event.detail)
    if event.kind is EventKind.RESOLVED:
        described |= {"arrival_s": event.value, "thrust_scale": telemetry.thrust_scale}
    elif event.kind in _VALUES:
        described[_VALUES[event.kind]] = event.value
    return described


def require_sane_length(mission: AnyMission, plan: AnyPlan) -> None:
    if plan.duration_s > 0.8 * LONGEST_RUN_S:
        raise InputError(
            f"{mission.path}: this flight would take {plan.duration_s / DAY_S:,.0f} days; the limit is "
            f"{0.8 * LONGEST_RUN_S / DAY_S:,.0f}. Raise thruster.thrust_n"
        )
    cycles = plan.duration_s / mission.settings.step_s
    if cycles > MAX_CYCLES / 2:
        raise InputError(
            f"{mission.path}: this flight would take {cycles:,.0f} cycles; the limit is {MAX_CYCLES // 2:,}. "
            f"Raise guidance.step_s to at least {2.01 * plan.duration_s / MAX_CYCLES:.2g}"
        )


def require_no_bench_faults(mission: AnyMission) -> None:
    for number, fault in enumerate(mission.scenario.faults, 1):
        if fault.kind in get_args(BenchFault):
            raise InputError(
                f"{mission.path}: faults[{number}].kind = {fault.kind!r} needs a controller and a link. "
                "Fly it with `restation-hil run`, or remove the fault"
            )


def started(plan: AnyPlan, settings: Settings) -> Guidance:
    guidance = Guidance(plan, settings)
    guidance.start()
    return guidance


def simulate(
    mission: AnyMission, plan: AnyPlan, watch: Watcher | None = None, write_log: Callable[[bytes], object] | None = None
) -> Flight:
    require_sane_length(mission, plan)
    require_no_bench_faults(mission)
    computer = LocalComputer(started(plan, mission.settings), write_log)
    loop = Loop(mission, plan, computer, IdealThruster(mission.vehicle.thrust_n, mission.settings.start_delay_s))
    loop.run(watch)
    return loop.result()
