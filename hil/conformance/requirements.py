"""The requirements of docs/protocol.md. Each is a function, and its docstring is the requirement.

Their numbers are published, so add only at the ends.
"""

from collections.abc import Callable

from hil.conformance import bench_service, commands, faults, firing, frames
from hil.conformance.probe import Probe

Requirement = Callable[[Probe], None]

BINDING = (
    commands.description,
    commands.idle,
    frames.damaged_frames,
    frames.resynchronisation,
    commands.malformed_commands,
    frames.repeats,
    commands.throttle_limits,
    commands.pointing_limits,
    commands.pointing,
    firing.start_up,
    firing.throttling,
    firing.safe_stop,
    firing.minimum_on_time,
    firing.minimum_off_time,
    firing.watchdog,
    faults.flame_out,
    faults.lock_out,
    faults.overcurrent,
    frames.layout,
    frames.one_reply,
    frames.empty_frames,
    frames.overlong_frames,
    frames.other_apids,
    frames.damage_notices,
    frames.memory,
    frames.hello,
    commands.other_limits,
    commands.counters,
    commands.boot,
    firing.sequence,
    firing.read_back,
    firing.feeding,
    firing.starving,
    faults.retries,
    faults.fault_reports,
    faults.reset,
    bench_service.advance,
    bench_service.silence,
    bench_service.set_clock,
    bench_service.design,
)
# What the protocol says "should" be so. A controller that does otherwise still speaks version 1.
ADVISORY = (
    frames.headers,
    frames.late_frames,
    frames.buffer_size,
    frames.same_bytes,
    commands.reversal,
    commands.idle_watchdog,
    bench_service.bench_limits,
    faults.fault_duration,
    faults.safe_keeps_latch,
    faults.after_reset,
    bench_service.advance_to_the_past,
    bench_service.free_running,
    bench_service.after_set_clock,
    bench_service.design_fields,
    bench_service.boot_clock,
)
REQUIREMENTS: dict[str, Requirement] = {
    f"{letter}{number}": check
    for letter, checks in (("C", BINDING), ("A", ADVISORY))
    for number, check in enumerate(checks, 1)
}
