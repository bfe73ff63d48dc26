"""Learn whether the host ends a short command on time, or calls at a fixed rate and holds it for a whole period."""

from guidance.core.actuator.state import Actuator, Host
from guidance.core.mission import Mission

JITTER = 0.05  # of step_s: a call this early or late is on time


def follow_host(mission: Mission, actuator: Actuator, elapsed_s: float, commanded_s: float) -> bool:
    """Learn from a cycle with a sound clock. Returns whether a fixed-rate host held the command through all of it."""
    host, output = actuator.host, actuator.output
    step_s, jitter_s = mission.step_s, JITTER * mission.step_s
    is_late = elapsed_s > commanded_s + jitter_s
    if elapsed_s < max(host.period_s, step_s) - jitter_s:
        host.period_s, host.times_commands = 0.0, True
    elif is_late:
        # A reboot also makes a call late, so a host that has timed its commands must be as late twice.
        if abs(elapsed_s - step_s) <= jitter_s and not host.times_commands:
            host.period_s = step_s
        elif abs(elapsed_s - host.late_cycle_s) <= jitter_s:
            host.period_s = elapsed_s
        host.times_commands = False
    host.late_cycle_s = elapsed_s if is_late else 0.0
    was_held = output.duration_s > 0.0 and host.period_s > 0.0 and abs(elapsed_s - host.period_s) <= jitter_s
    if was_held:
        output.duration_s = elapsed_s
    return was_held


def is_timing_known(host: Host) -> bool:
    return host.times_commands or host.period_s > 0.0


def longest_command_s(mission: Mission, actuator: Actuator, stop_in_s: float) -> float:
    """The longest command of thrust that must be off in so many seconds.

    A fixed-rate host would overrun the short command before the stop. So a host that is not known yet is given a short
    one a cycle earlier, when holding it too long does no harm.
    """
    step_s = mission.step_s
    is_last_chance = step_s < stop_in_s < 2.0 * step_s and not actuator.output.ends_burn
    return 0.5 * step_s if is_last_chance and not is_timing_known(actuator.host) else stop_in_s
