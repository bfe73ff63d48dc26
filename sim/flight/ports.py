"""What the loop needs of a thruster and of a flight computer, and the in-process ones."""

from collections.abc import Callable, Iterable
from typing import NamedTuple, Protocol

from guidance import Command, Estimate, Event, Guidance, Navigation, Settings, Telemetry, ThrusterReport, ThrusterState
from guidance.formats.calls import OrderInputs
from guidance.plans.base import AnyPlan
from sim.devices import Device
from sim.mission import AnyMission
from sim.orbits.frames import Floats
from sim.truth.vectors import Triple

# The time at which it ends, the thrust by the thruster's own account, and its direction.
Burn = tuple[float, float, Triple]
Planner = Callable[[Navigation, float], AnyPlan]  # from the estimate and its mass


class Reading(NamedTuple):
    """What the sensors give guidance in one cycle."""

    navigation: Navigation | None
    covariance: Floats | None = None
    is_prediction: bool = False
    charge: float | None = None


class ThrusterPort(Protocol):
    def prepare(self, mission: AnyMission) -> Settings:
        """Make ready for the next manoeuvre of a sequence. Returns its settings, with any limits of the hardware."""

    def select(self, device: Device) -> None:
        """Commands and reports are this thruster's from now on. The former one goes off."""

    def run(self, start_s: float, end_s: float, thrust: bool, direction: Triple) -> Iterable[Burn]:
        """Obey a command from `start_s` to `end_s`, and say what came out, with no gaps."""

    def report(self) -> ThrusterReport:
        """What guidance is told, covering the time since the last report."""


class ComputerPort(Protocol):
    def cycle(self, time_s: float, reading: Reading, report: ThrusterReport | None) -> Command:
        """One step, followed by a re-solve if that is due."""

    def inform(self, inputs: OrderInputs) -> None:
        """Of an impulse, or of the reference's state."""

    def estimate(self) -> Estimate | None: ...

    def hand_over(self, planner: Planner) -> None:
        """Start the next manoeuvre."""

    def reboot(self) -> None: ...

    def events(self, since: int) -> list[Event]: ...

    def telemetry(self) -> Telemetry: ...


class IdealThruster:
    """Stops and points at once, and gives its full thrust as soon as it has started up."""

    def __init__(self, start_delay_s: float = 0.0) -> None:
        self._start_delay_s, self._lit_s = start_delay_s, 0.0
        self._thrust_n, self._impulse_n_s, self._state = 0.0, 0.0, ThrusterState.OFF

    def prepare(self, mission: AnyMission) -> Settings:
        self._start_delay_s = mission.settings.start_delay_s
        return mission.settings

    def select(self, device: Device) -> None:
        self._thrust_n, self._state = device.thrust_n, ThrusterState.OFF

    def run(self, start_s: float, end_s: float, thrust: bool, direction: Triple) -> Iterable[Burn]:
        if self._state is ThrusterState.OFF:
            self._lit_s = start_s + self._start_delay_s
        if not thrust or self._lit_s >= end_s:
            self._state = ThrusterState.STARTING if thrust else ThrusterState.OFF
            return ((end_s, 0.0, direction),)
        self._state = ThrusterState.FIRING
        self._impulse_n_s += self._thrust_n * (end_s - max(start_s, self._lit_s))
        burn = (end_s, self._thrust_n, direction)
        return ((self._lit_s, 0.0, direction), burn) if self._lit_s > start_s else (burn,)

    def report(self) -> ThrusterReport:
        impulse_n_s, self._impulse_n_s = self._impulse_n_s, 0.0
        return ThrusterReport(self._state, impulse_n_s)


class LocalComputer:
    """With a delay, each re-solve runs on a copy and is ready so much later."""

    def __init__(
        self, guidance: Guidance, write_log: Callable[[bytes], object] | None = None, resolve_delay_s: float = 0.0
    ) -> None:
        self.guidance, self._write_log, self._resolve_delay_s = guidance, write_log, resolve_delay_s
        self._copy: Guidance | None = None
        self._ready_in_s = 0.0
        guidance.record(write_log)

    def cycle(self, time_s: float, reading: Reading, report: ThrusterReport | None) -> Command:
        navigation, covariance, is_prediction, charge = reading
        command = self.guidance.step(time_s, navigation, report, covariance, is_prediction, charge)
        if self._resolve_delay_s:
            self._work_in_background(command)
        elif command.resolve_due:
            self.guidance.resolve()
        return command

    def _work_in_background(self, command: Command) -> None:
        if command.resolve_due and not self._copy:
            self._copy, self._ready_in_s = self.guidance.begin_resolve(), self._resolve_delay_s
        self._ready_in_s -= command.duration_s
        if self._copy and self._ready_in_s < 0.0:
            self._copy.resolve()
            self.guidance.adopt(self._copy)
            self._copy = None

    def inform(self, inputs: OrderInputs) -> None:
        self.guidance._obeyed(inputs)

    def estimate(self) -> Estimate | None:
        return self.guidance.estimate()

    def hand_over(self, planner: Planner) -> None:
        self.guidance.hand_over(planner(self.guidance.estimate().navigation, self.guidance.telemetry().mass_kg))
        self.guidance.start()

    def reboot(self) -> None:
        self.guidance, self._copy = Guidance.restore(self.guidance.snapshot()), None
        self.guidance.record(self._write_log)

    def events(self, since: int) -> list[Event]:
        return self.guidance.events(since)

    def telemetry(self) -> Telemetry:
        return self.guidance.telemetry()
