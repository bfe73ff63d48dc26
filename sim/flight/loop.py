"""Fly a plan, closed loop."""

import bisect
import dataclasses
import itertools
import math
from collections.abc import Callable, Iterable
from typing import Any, cast, get_args

import numpy as np

from guidance import Command, Event, EventKind, Guidance, InfeasibleError, Mode, Navigation, Reason, Settings, Telemetry
from guidance.constants import DAY_S
from guidance.plans.base import AnyPlan
from guidance.settings import navigation_timeouts_s
from sim.devices import Device
from sim.errors import InputError
from sim.flight.faults import Timetable
from sim.flight.leg import Leg
from sim.flight.limits import LimitsJudge, Resolution, deep_discharges
from sim.flight.notices import Notices
from sim.flight.outages import WithOutages
from sim.flight.ports import ComputerPort, IdealThruster, LocalComputer, ThrusterPort
from sim.flight.result import SAME_TIME_S, Flight, Record, SequenceFlight, slug
from sim.flight.selection import Selection
from sim.flight.sensors import Clock, Gauge, Navigator
from sim.flight.sequence import next_mission
from sim.mission import AnyMission, Referee
from sim.scenario.schema import LONGEST_RUN_S, BenchFault, Errors
from sim.truth.battery import CHARGE_COLUMNS, Battery, PowerSystem
from sim.truth.satellite import Satellite
from sim.truth.world import World

MAX_CYCLES, MAX_THINNED_CYCLES = 3_000_000, 30_000_000  # of a manoeuvre
DIGEST_EVERY_CYCLES = 16_384
PATIENCE_S = 1000 * DAY_S  # with faults that never end
WATCH_EVERY_CYCLES = 256

_VALUES = {
    EventKind.SOLUTION_OLD: "age_s",
    EventKind.DRIFTING: "drift_deg_day",
    EventKind.DISTURBANCE_FOUND: "delta_v_m_s",
    EventKind.AWAITING_NAVIGATION: "three_sigma_in_tolerances",
    EventKind.LEFT_THE_BOX: "share_of_the_box",
    EventKind.BACK_IN_THE_BOX: "outside_s",
    EventKind.OVER_BUDGET: "used_kg",
    EventKind.MASS_DIFFERS: "difference_kg",
    EventKind.RECONFIGURED: "mass_kg",
    EventKind.TOO_FEW_THRUSTERS: "in_service",
    EventKind.DRAG_EXCEEDS_THRUST: "shortfall_n",
    EventKind.TOO_LITTLE_POWER: "array_w",
}

Watcher = Callable[[Telemetry], None]


class Loop:
    def __init__(
        self,
        mission: AnyMission,
        plan: AnyPlan,
        computer: ComputerPort,
        thruster: ThrusterPort,
        judge: LimitsJudge | None = None,
        *,
        until_s: float = math.inf,
    ) -> None:
        """The flight stops at `until_s`, or at the end of a burn that is then under way."""
        self._until_s = until_s
        self._judges = [judge or LimitsJudge(mission, mission.settings, Resolution())]
        scenario, vehicle, errors = mission.scenario, mission.vehicle, mission.scenario.errors
        self._mission, self._computer = mission, computer
        has_outages = any(fault.kind == "thruster-outage" for fault in scenario.faults)
        self._thruster = WithOutages(thruster, scenario.faults) if has_outages else thruster
        world = mission.world()
        self._satellite = Satellite(
            world,
            (mission.start.r_km + 1e-3 * np.array(errors.initial_position_m)).tolist(),
            (mission.start.v_km_s + 1e-3 * np.array(errors.initial_velocity_m_s)).tolist(),
            mass_kg=errors.mass_scale * vehicle.mass_kg,
            dry_mass_kg=errors.mass_scale * vehicle.dry_mass_kg,
            exhaust_speed_m_s=errors.isp_scale * vehicle.exhaust_speed_m_s,
            thrust_scale=errors.thrust_scale,
            pointing_bias_deg=errors.pointing_bias_deg,
            thrust_drift_per_day=errors.thrust_drift_per_day,
            battery=_battery_of(mission, world),
        )
        self._gauge = Gauge(errors)
        self._selection = Selection(self._thruster, self._satellite, errors)
        self._selection.select(mission.devices[0])
        self._direction = (0.0, 1.0, 0.0)
        self._navigator, self._notices = Navigator(mission), Notices(mission)
        self._reboots, self._clock = Timetable(scenario.faults, "reboot"), Clock(scenario.faults)
        self._events: list[dict[str, Any]] = []
        self._events_seen = 0
        self._legs = [Leg(mission, plan, self._satellite, self._selection, computer.telemetry())]
        self._refusal: str | None = None

    def run(self, watch: Watcher | None = None, watch_every: int = WATCH_EVERY_CYCLES) -> None:
        while self._fly(self._legs[-1], watch, watch_every) and self._legs[-1].mission.following and self._hand_over():
            pass

    def _fly(self, leg: Leg, watch: Watcher | None, watch_every: int) -> bool:
        """Whether the manoeuvre is over, without an abort."""
        satellite, computer, thruster, estimation = self._satellite, self._computer, self._thruster, leg.estimation
        navigator, notices, reboots, clock = self._navigator, self._notices, self._reboots, self._clock
        limit_s, ended = leg.start_s + self._time_limit_s(leg), (Mode.ARRIVED, Mode.ABORTED)
        errors, step_s, is_over = self._mission.scenario.errors, leg.mission.settings.step_s, False
        end_s, selection, was_on = leg.start_s + leg.referee.end_s, self._selection, False
        for cycle in range(_most_cycles(leg.referee)):
            if satellite.time_s >= reboots.next_start_s():
                back_s = max(fault.end_s for fault in reboots.begun(satellite.time_s))
                self._reboot(back_s if leg.mission.following else min(back_s, end_s))
            time_s, report = satellite.time_s, thruster.report()
            reading = navigator.measure(satellite)
            if satellite.battery and errors.gives_charge:
                reading = reading._replace(charge=self._gauge.read(satellite.battery))
            command = computer.cycle(clock.read(time_s), reading, report if errors.gives_reports else None)
            if command.event_count > self._events_seen or command.resolve_due:
                self._collect_events(command)
            if time_s >= estimation.next_s:
                estimation.note(satellite, computer.estimate())
            if watch and cycle % watch_every == 0:
                watch(computer.telemetry())
            is_over = time_s >= end_s - SAME_TIME_S and not (leg.mission.following and self._is_busy(command, time_s))
            if command.mode in ended or is_over or time_s >= limit_s or satellite.has_crashed:
                break
            if time_s >= self._until_s - SAME_TIME_S and not (was_on and command.thrust):
                break
            was_on = command.thrust
            if time_s >= notices.next_s:
                for notice in notices.due(satellite):
                    computer.inform(notice)
            until_s = time_s + (step_s if errors.fixed_rate else command.duration_s)
            if time_s < end_s < until_s - SAME_TIME_S and not leg.mission.following:
                until_s = end_s
            if (device := leg.devices[command.thruster]) != selection.device:
                selection.select(device)
            self._direction = command.local_direction
            for burn in thruster.run(time_s, until_s, command.thrust, command.local_direction):
                satellite.fly(*burn)
            if cycle % DIGEST_EVERY_CYCLES == 0:
                leg.digest(self._judges[-1])
        self._collect_events(command)
        return leg.telemetry.mode is Mode.ARRIVED or (is_over and leg.telemetry.mode is not Mode.ABORTED)

    def _is_busy(self, command: Command, time_s: float) -> bool:
        """A hand-over needs the thruster off, and guidance on the right time."""
        return command.thrust or self._computer.telemetry().time_s != time_s

    def _hand_over(self) -> bool:
        """The next plan is made on its own clock, like every other, and guidance is given it on the flight's."""
        satellite, former, made = self._satellite, self._legs[-1], []

        def planned(estimate: Navigation, mass_kg: float) -> AnyPlan:
            mission = next_mission(former.mission, estimate.time_s - former.start_s, estimate, mass_kg)
            mission = dataclasses.replace(mission, inherited_reference=self._notices.reference_at(estimate.time_s))
            stated, mission = mission.settings, dataclasses.replace(mission, settings=self._thruster.prepare(mission))
            plan = mission.plan()
            require_sane_length(mission, plan)
            made.append((mission, plan, stated))
            return cast(AnyPlan, plan._delayed(estimate.time_s))

        try:
            self._computer.hand_over(planned)
        except (InfeasibleError, InputError) as error:
            self._refusal = str(error).removeprefix(f"{self._mission.path}: ")
            return False
        self._thruster.run(satellite.time_s, satellite.time_s, False, self._direction)  # it may be relit at once
        former.digest(self._judges[-1])
        mission, plan, stated = made[0]
        if (judge := self._judges[-1].successor(stated)) is not self._judges[-1]:
            self._judges.append(judge)
        self._legs.append(Leg(mission, plan, satellite, self._selection, self._computer.telemetry()))
        return True

    def result(self, stopped_by: str | None = None, more_events: Iterable[dict[str, Any]] = ()) -> Flight:
        """The flight so far."""
        satellite, last = self._satellite, self._legs[-1]
        faults = [
            {"t_s": fault.at_s, "event": "fault", "detail": fault.kind, "duration_s": fault.duration_s}
            | ({"thruster": fault.thruster} if fault.thruster else {})
            for fault in self._mission.scenario.faults
            if fault.at_s <= satellite.time_s
        ]
        events = sorted([*faults, *more_events, *self._events], key=lambda event: event["t_s"])
        stopped_by = f"hit-the-{self._mission.scenario.orbit.central_body}" if satellite.has_crashed else stopped_by
        last.digest(self._judges[-1])
        edges = [0, *(number for number, event in enumerate(events) if event["event"] == "handed-over"), len(events)]
        charges = satellite.battery.record() if satellite.battery else np.empty((0, len(CHARGE_COLUMNS)))
        trajectory, thrust = satellite.record(0.0, satellite.time_s)
        findings = [finding for judge in self._judges for finding in judge.findings(events)]
        findings += deep_discharges(self._mission, charges, thrust)
        starts_s, legs = [leg.start_s for leg in self._legs], []
        for number, (leg, (first, end)) in enumerate(zip(self._legs, itertools.pairwise(edges), strict=False), 1):
            own = [finding for finding in findings if bisect.bisect_right(starts_s, finding.time_s) == number]
            legs.append(leg.result(events[first:end], own, charges, stopped_by if leg is last else None))
        if not self._mission.following:
            return legs[0]
        fired = self._selection.at(thrust[:, 0])
        whole = Record(
            satellite.world, trajectory, thrust, fired, events, last.telemetry, last.estimation, findings, charges
        )
        return SequenceFlight(legs, whole, self._refusal)

    def _time_limit_s(self, leg: Leg) -> float:
        """Generous: after a long outage the satellite may have drifted far past its station."""
        scenario, settings = self._mission.scenario, leg.mission.settings
        burn_s = leg.plan.duration_s / min(scenario.errors.thrust_scale / scenario.errors.mass_scale, 1.0)
        burn_s += sum(end_s - start_s for start_s, end_s, *_ in leg.plan.no_thrust_s)
        burn_s += settings.start_delay_s + settings.min_on_s
        generous_s = 4.0 * (burn_s + sum(fault.duration_s for fault in scenario.faults)) + 5.0 * DAY_S
        generous_s += 2.0 * navigation_timeouts_s(settings)[1]
        return min(generous_s, max(PATIENCE_S, 1.5 * burn_s), LONGEST_RUN_S)

    def _reboot(self, back_s: float) -> None:
        """While the computer is down its last command has run out, and the thruster is off."""
        satellite = self._satellite
        while satellite.time_s < back_s:
            until_s = min(back_s, satellite.time_s + self._mission.settings.step_s)
            for burn in self._thruster.run(satellite.time_s, until_s, False, self._direction):
                satellite.fly(*burn)
        self._computer.reboot()

    def _collect_events(self, command: Command) -> None:
        telemetry = self._legs[-1].telemetry = self._computer.telemetry()
        devices = self._legs[-1].devices
        for event in self._computer.events(self._events_seen):
            time_s = min(event.time_s, self._satellite.time_s)  # a clock that runs ahead must not reorder them
            self._events.append(_described(event._replace(time_s=time_s), telemetry, devices, command.thruster))
            self._events_seen = event.number + 1


def _described(event: Event, telemetry: Telemetry, devices: list[Device], selected: int) -> dict[str, Any]:
    described: dict[str, Any] = {"t_s": event.time_s, "event": slug(event.kind)}
    if event.detail is not Reason.NONE:
        described["detail"] = slug(event.detail)
    if event.kind is EventKind.RESOLVED:
        described |= {"arrival_s": event.value, "thrust_scale": telemetry.thrust_scale}
        if devices[selected].direction:
            described["thruster"] = devices[selected].name
    elif event.kind in (EventKind.THRUSTER_SET_ASIDE, EventKind.THRUSTER_PUT_BACK):
        described["thruster"] = devices[int(event.value)].name
    elif event.kind in _VALUES:
        described[_VALUES[event.kind]] = event.value
    return described


def _most_cycles(referee: Referee) -> int:
    return MAX_THINNED_CYCLES if referee.spacing_s else MAX_CYCLES


def require_sane_length(mission: AnyMission, plan: AnyPlan) -> None:
    if plan.duration_s > 0.8 * LONGEST_RUN_S:
        raise InputError(
            f"{mission.path}: this flight would take {plan.duration_s / DAY_S:,.0f} days; the limit is "
            f"{0.8 * LONGEST_RUN_S / DAY_S:,.0f}. Raise thruster.thrust_n"
        )
    cycles, most = plan.duration_s / mission.settings.step_s, _most_cycles(mission.referee(plan, mission.world()))
    if cycles > most / 2:
        raise InputError(
            f"{mission.path}: this flight would take {cycles:,.0f} cycles; the limit is {most // 2:,}. "
            f"Raise guidance.step_s to at least {2.01 * plan.duration_s / most:.2g}"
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


def _battery_of(mission: AnyMission, world: World) -> Battery | None:
    if not (power := mission.settings.power):
        return None
    array_w = mission.scenario.errors.array_scale * power.array_w
    system = PowerSystem(array_w, power.bus_w, power.thruster_w, power.battery_wh)
    return Battery(system, world, mission.spells("array-loss"))


def simulate(
    mission: AnyMission,
    plan: AnyPlan,
    watch: Watcher | None = None,
    write_log: Callable[[bytes], object] | None = None,
    until_s: float = math.inf,
) -> Flight:
    require_sane_length(mission, plan)
    require_no_bench_faults(mission)
    computer = LocalComputer(started(plan, mission.settings), write_log, mission.scenario.errors.resolve_delay_s)
    loop = Loop(mission, plan, computer, IdealThruster(mission.settings.start_delay_s), until_s=until_s)
    loop.run(watch)
    return loop.result()


def predict(mission: AnyMission, plan: AnyPlan, watch: Watcher | None = None, until_s: float = math.inf) -> Flight:
    """The flight with no errors and no faults."""
    flawless = mission.scenario.model_copy(update={"errors": Errors.model_construct(), "faults": []})
    return simulate(dataclasses.replace(mission, scenario=flawless), plan, watch, until_s=until_s)
