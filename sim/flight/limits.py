"""Judge every limit that a scenario sets, on what the thruster really did. This shares no code with guidance."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from guidance import Settings
from guidance.settings import directions_of, limits_of
from guidance.windows import window_spans
from sim.devices import Selected
from sim.mission import AnyMission
from sim.orbits.frames import Floats
from sim.truth.satellite import Output
from sim.truth.world import World

NOTICED_WITHIN_CYCLES = 3  # a fault of the computer or its clock stops the thruster this soon
LARGEST_STEERING_DEG = 4.6  # A larger change of direction is a turn, after which the satellite must settle.
STOPPING_EVENTS = ("controller-fault", "thruster-set-aside", "too-few-thrusters")
STOPPING_MODES = ("holding", "paused", "aborted")


class Resolution(NamedTuple):
    """How finely the thruster's output is known. A smaller excess is not a broken limit."""

    time_s: float = 0.01
    angle_deg: float = 1e-4


class Finding(NamedTuple):
    limit: str
    """Its key in the scenario."""
    time_s: float
    what: str
    is_excused: bool = False
    """A fault or an order caused it, so it is noted and does not fail the flight."""


class LimitsJudge:
    """It is shown the flight in parts, and keeps only the start and the end of each burn."""

    def __init__(self, mission: AnyMission, limits: Settings, resolution: Resolution) -> None:
        self._mission, self._limits, self._resolution = mission, limits, resolution
        self._burns_s: list[list[float]] = []
        self._findings: list[Finding] = []
        self._denials_s: dict[str, list[list[float]]] = {}
        self._was_firing, self._last_thruster = False, 0
        self._shadows_s: list[list[float]] = []
        self._turns_s: list[float] = []
        self._last_command = np.empty((0, 3))
        self._last_turn_s, self._last_direction = 0.0, np.zeros(3)
        self._last_firing: tuple[Floats, Floats] = np.empty(0), np.empty((0, 3))

    def successor(self, limits: Settings) -> "LimitsJudge":
        """The judge of the next manoeuvre. Other thrusters or limits take a new one."""
        is_same = limits_of(limits) == limits_of(self._limits)
        return self if is_same else LimitsJudge(self._mission, limits, self._resolution)

    def note_output(self, output: Output, selected: Selected) -> None:
        for limit, time_s, duration_s in output.denied:
            self._note_denial(limit, time_s, time_s + duration_s)
        if len(output.start_s):
            self._note_changes(output, selected)
            self._note_burns(output, selected)
            self._note_directions(output)
            self._note_settling(output)
            self._note_turns(output)

    def note_path(self, rows: Floats, min_altitude_km: float) -> None:
        altitude_km = np.linalg.norm(rows[:, 1:4], axis=1) - self._mission.body.radius_km
        lowest = int(np.argmin(altitude_km))
        if altitude_km[lowest] < min_altitude_km:
            what = f"the altitude was {altitude_km[lowest]:.1f} km"
            self._findings.append(Finding("min_altitude_km", float(rows[lowest, 0]), what))

    def note_shadows(self, rows: Floats, world: World) -> None:
        """The first and the last of these states in each shadow. Only a margin about the shadows needs them."""
        if self._mission.scenario.environment.eclipse_margin_s:
            changes = np.diff(world.is_in_shadow(rows[:, 0], rows[:, 1:4]).astype(int), prepend=0, append=0)
            self._shadows_s += np.column_stack([rows[changes[:-1] > 0, 0], rows[changes[1:] < 0, 0]]).tolist()

    def findings(self, events: Sequence[dict[str, Any]]) -> list[Finding]:
        """In order of time."""
        starts_s, ends_s = np.reshape(self._burns_s, (-1, 2)).T
        found = [
            *self._findings,
            *self._denied_burns(),
            *self._short_burns(starts_s, ends_s, events),
            *self._short_rests(starts_s, ends_s),
            *self._unsettled_burns(starts_s, ends_s),
            *self._long_burns(starts_s, ends_s),
            *self._excess_duty(starts_s, ends_s),
            *self._burns_in_windows(starts_s, ends_s),
            *self._burns_near_shadows(starts_s, ends_s),
        ]
        return sorted(found, key=lambda finding: finding.time_s)

    def _note_denial(self, limit: str, start_s: float, end_s: float) -> None:
        """The cycles of one burn make one span."""
        spans_s = self._denials_s.setdefault(limit, [])
        if spans_s and start_s <= spans_s[-1][1] + self._resolution.time_s:
            spans_s[-1][1] = end_s
        else:
            spans_s.append([start_s, end_s])

    def _note_changes(self, output: Output, selected: Selected) -> None:
        """A change of thruster is a cut-off and an ignition."""
        is_firing = output.thrust_n > 0.0
        was_firing = np.append(self._was_firing, is_firing[:-1])
        has_changed = np.diff(selected.numbers, prepend=self._last_thruster) != 0
        for time_s in output.start_s[is_firing & was_firing & has_changed].tolist():
            self._findings.append(Finding("min_off_s", time_s, "one thruster took over from another with no rest"))
        self._last_thruster = int(selected.numbers[-1])

    def _note_settling(self, output: Output) -> None:
        if self._limits.settle_s:
            directions = np.concatenate([self._last_command, output.direction])
            is_turn = _angle_deg(directions[1:], directions[:-1]) > LARGEST_STEERING_DEG
            self._turns_s += output.start_s[len(output.start_s) - len(is_turn) :][is_turn].tolist()
            self._last_command = output.direction[-1:]

    def _note_burns(self, output: Output, selected: Selected) -> None:
        """A controller gives the mean thrust between two polls. A part of full thrust means a switch between them."""
        is_firing = output.thrust_n > 0.0
        switches = np.diff(is_firing.astype(int), prepend=0, append=0)
        unlit_share = np.maximum(1.0 - output.thrust_n / selected.each_row("thrust_n"), 0.0)
        unlit_s = unlit_share * (output.end_s - output.start_s)
        for first, after in zip(np.flatnonzero(switches > 0), np.flatnonzero(switches < 0), strict=True):
            last = after - 1
            if first == 0 and self._was_firing:
                self._burns_s[-1][1] = output.end_s[last] - unlit_s[last]
            elif first == last:
                self._burns_s.append([output.start_s[first] + unlit_s[first], output.end_s[last]])
            else:
                self._burns_s.append([output.start_s[first] + unlit_s[first], output.end_s[last] - unlit_s[last]])
        self._was_firing = bool(is_firing[-1])

    def _note_directions(self, output: Output) -> None:
        is_firing = output.thrust_n > 0.0
        if (directions := directions_of(self._limits)) and is_firing.any():
            fired = output.direction[is_firing]
            off_deg = np.min([_angle_deg(fired, np.array(allowed)) for allowed in directions], axis=0)
            worst = int(np.argmax(off_deg))
            if off_deg[worst] > self._resolution.angle_deg:
                what = f"the thrust was {off_deg[worst]:.3g} deg from the nearest"
                self._findings.append(Finding("directions", float(output.start_s[is_firing][worst]), what))

    def _note_turns(self, output: Output) -> None:
        """A direction is held for a cycle, so the turn to the next one has that cycle and any coast after it."""
        if not (rate_deg_s := self._limits.max_slew_deg_s):
            return
        is_firing = output.thrust_n > 0.0
        has_turned = np.diff(output.direction, axis=0, prepend=[self._last_direction]).any(axis=1)
        held_since_s = np.maximum.accumulate(np.where(has_turned, output.start_s, self._last_turn_s))
        self._last_turn_s, self._last_direction = held_since_s[-1], output.direction[-1]

        former_free_s, former_direction = self._last_firing
        free_to_turn_s = np.maximum(held_since_s, output.end_s - self._mission.settings.step_s)
        free_s = np.concatenate([former_free_s, free_to_turn_s[is_firing]])
        fired = np.concatenate([former_direction, output.direction[is_firing]])
        self._last_firing = free_s[-1:], fired[-1:]
        if len(fired) < 2:
            return
        turned_at_s = output.start_s[is_firing][1 - len(fired) :]
        turn_deg, turn_s = _angle_deg(fired[1:], fired[:-1]), turned_at_s - free_s[:-1]
        excess_deg = turn_deg - rate_deg_s * (turn_s + self._resolution.time_s)
        worst = int(np.argmax(excess_deg))
        if excess_deg[worst] > self._resolution.angle_deg:
            what = f"the thrust turned by {turn_deg[worst]:.3g} deg in {turn_s[worst]:.3g} s"
            self._findings.append(Finding("max_slew_deg_s", float(turned_at_s[worst]), what))

    def _denied_burns(self) -> Iterator[Finding]:
        for limit, spans_s in self._denials_s.items():
            where = "in the Earth's shadow" if limit == "eclipse" else "with no propellant above the dry mass"
            for start_s, end_s in spans_s:
                if end_s - start_s > self._resolution.time_s:
                    yield Finding(limit, start_s, f"the thruster was on for {end_s - start_s:.6g} s {where}")

    def _short_burns(self, starts_s: Floats, ends_s: Floats, events: Sequence[dict[str, Any]]) -> Iterator[Finding]:
        """One that was still under way when the flight ended has no length yet."""
        stops_s = [event["t_s"] for event in events if _stops_the_thruster(event)]
        cycle_s = self._mission.settings.step_s
        for burn in np.flatnonzero(ends_s - starts_s < self._limits.min_on_s - self._resolution.time_s):
            if self._was_firing and burn == len(starts_s) - 1:
                continue
            start_s, end_s = float(starts_s[burn]), float(ends_s[burn])
            commanded_s = start_s - self._mission.settings.start_delay_s - cycle_s
            is_ordered = any(abs(stop_s - end_s) <= cycle_s for stop_s in stops_s)
            is_excused = is_ordered or self._is_cut_by_a_fault(end_s) or self._has_unreported_outage(commanded_s, end_s)
            yield Finding("min_on_s", start_s, f"a burn lasted {end_s - start_s:.4g} s", is_excused)

    def _short_rests(self, starts_s: Floats, ends_s: Floats) -> Iterator[Finding]:
        rests_s = starts_s[1:] - ends_s[:-1]
        for rest in np.flatnonzero(rests_s < self._limits.min_off_s - self._resolution.time_s):
            is_excused = self._has_unreported_outage(ends_s[rest], starts_s[rest + 1])
            yield Finding("min_off_s", float(ends_s[rest]), f"a rest lasted {rests_s[rest]:.4g} s", is_excused)

    def _unsettled_burns(self, starts_s: Floats, ends_s: Floats) -> Iterator[Finding]:
        """A steered thruster begins to steer with its start-up, so only the turns before that count."""
        lead_s = 0.0 if directions_of(self._limits) else self._limits.start_delay_s + self._resolution.time_s
        turns_s = np.array([-math.inf, *self._turns_s])
        last_turns_s = turns_s[np.searchsorted(turns_s, starts_s - lead_s, side="right") - 1]
        settled_s, is_between_burns = starts_s - last_turns_s, last_turns_s >= np.append(0.0, ends_s)[:-1]
        for burn in np.flatnonzero(is_between_burns & (settled_s < self._limits.settle_s - self._resolution.time_s)):
            yield Finding("settle_s", float(starts_s[burn]), f"a burn began {settled_s[burn]:.4g} s after a turn")

    def _long_burns(self, starts_s: Floats, ends_s: Floats) -> Iterator[Finding]:
        lengths_s = ends_s - starts_s
        for burn in np.flatnonzero(lengths_s > (self._limits.max_on_s or math.inf) + self._resolution.time_s):
            yield Finding("max_on_s", float(starts_s[burn]), f"a burn lasted {lengths_s[burn]:.6g} s")

    def _excess_duty(self, starts_s: Floats, ends_s: Floats) -> Iterator[Finding]:
        """The fullest window ends where a burn does."""
        max_duty, window_s = self._limits.max_duty, self._limits.duty_window_s
        if max_duty and window_s:
            fired_s = _fired_until_s(starts_s, ends_s, ends_s) - _fired_until_s(starts_s, ends_s, ends_s - window_s)
            for burn in np.flatnonzero(fired_s > max_duty * window_s + self._resolution.time_s):
                what = f"the thruster fired for {fired_s[burn]:.6g} s in {window_s:g} s"
                yield Finding("max_duty", float(ends_s[burn]), what)

    def _burns_in_windows(self, starts_s: Floats, ends_s: Floats) -> Iterator[Finding]:
        for window_s in window_spans(self._mission.no_thrust_s, 0.0, ends_s.max(initial=0.0)):
            before_s, by_the_end_s = _fired_until_s(starts_s, ends_s, np.array(window_s))
            if by_the_end_s - before_s > self._resolution.time_s:
                what = f"the thruster fired for {by_the_end_s - before_s:.4g} s in a window"
                yield Finding("no_thrust", max(window_s[0], 0.0), what)

    def _burns_near_shadows(self, starts_s: Floats, ends_s: Floats) -> Iterator[Finding]:
        margin_s = self._mission.scenario.environment.eclipse_margin_s
        entries_s, exits_s = np.reshape(self._shadows_s, (-1, 2)).T
        before_s = _fired_until_s(starts_s, ends_s, entries_s - margin_s)
        fired_s = _fired_until_s(starts_s, ends_s, exits_s + margin_s) - before_s
        for shadow in np.flatnonzero(fired_s > self._resolution.time_s):
            what = f"the thruster fired for {fired_s[shadow]:.4g} s near a shadow"
            yield Finding("eclipse_margin_s", float(entries_s[shadow]), what)

    def _is_cut_by_a_fault(self, end_s: float) -> bool:
        """Bad navigation stops a burn only through a hold, which has its own event."""
        notice_s = NOTICED_WITHIN_CYCLES * self._mission.settings.step_s
        faults = (
            fault for fault in self._mission.scenario.faults if not fault.kind.startswith(("navigation", "storm"))
        )
        return any(fault.at_s - self._resolution.time_s <= end_s <= fault.end_s + notice_s for fault in faults)

    def _has_unreported_outage(self, from_s: float, until_s: float) -> bool:
        """With no reports, guidance cannot know when the thruster stopped or lit again."""
        scenario = self._mission.scenario
        outages = (fault for fault in scenario.faults if fault.kind == "thruster-outage")
        is_out = any(outage.at_s <= until_s and from_s <= outage.end_s for outage in outages)
        return is_out and not scenario.errors.gives_reports


def deep_discharges(mission: AnyMission, charges: Floats, thrust: Floats) -> Iterator[Finding]:
    """One for each time that the charge fell below its floor.

    A loss of the array excuses it, if the thruster did not fire meanwhile: the bus alone then drained the battery.
    """
    if not (power := mission.settings.power):
        return
    times_s, _, lowest = charges.T
    edges = np.flatnonzero(np.diff((lowest < power.min_charge).astype(int), prepend=0, append=0))
    for first, after in edges.reshape(-1, 2):
        start_s, end_s = float(times_s[first]), float(times_s[after - 1])
        noticed_s = start_s + mission.settings.step_s
        has_fired = (thrust[:, 2] > 0.0) & (thrust[:, 0] > noticed_s) & (thrust[:, 0] < end_s)
        full_s = times_s[:first][charges[:first, 1] == 1.0][-1]
        has_loss = any(loss.start_s <= start_s and loss.end_s >= full_s for loss in mission.spells("array-loss"))
        what = f"the charge fell to {lowest[first:after].min():.3f}"
        yield Finding("min_charge", start_s, what, has_loss and not has_fired.any())


def _stops_the_thruster(event: dict[str, Any]) -> bool:
    return event["event"] in STOPPING_EVENTS or (event["event"] == "mode" and event["detail"] in STOPPING_MODES)


def _angle_deg(first: Floats, second: Floats) -> Floats:
    """Between unit vectors, by their chord, which stays accurate for small angles."""
    half_chord = np.minimum(0.5 * np.linalg.norm(first - second, axis=-1), 1.0)
    return np.asarray(np.degrees(2.0 * np.arcsin(half_chord)))


def _fired_until_s(starts_s: Floats, ends_s: Floats, times_s: Floats) -> Floats:
    """The thruster's total time on, up to each of the times."""
    if not len(starts_s):
        return np.zeros_like(times_s)
    totals_s = np.cumsum(ends_s - starts_s)
    switches_s = np.column_stack([starts_s, ends_s]).ravel()
    totals_at_switches_s = np.column_stack([totals_s - (ends_s - starts_s), totals_s]).ravel()
    return np.asarray(np.interp(times_s, switches_s, totals_at_switches_s))


def sentences(findings: Sequence[Finding]) -> list[str]:
    """One for each limit that was broken, and one for each that a fault or an order overrode."""
    groups: dict[tuple[bool, str], list[Finding]] = {}
    for finding in findings:
        groups.setdefault((finding.is_excused, finding.limit), []).append(finding)
    said = []
    for (is_excused, limit), (first, *others) in sorted(groups.items()):
        opening = f"A fault or an order overrode {limit}" if is_excused else f"The flight broke {limit}"
        again = f" It happened {len(others) + 1} times." if others else ""
        said.append(f"{opening}: {first.what}, {first.time_s:.0f} s after the start.{again}")
    return said
