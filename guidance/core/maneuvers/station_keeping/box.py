"""Watch the estimate against the box, and raise an event when it leaves and when it is back."""

from guidance.core.codes import EventKind
from guidance.core.events import log
from guidance.core.maneuvers.station_keeping.memory import HEIGHT, KeepingMemory, Watch
from guidance.core.maneuvers.station_keeping.offsets import instant_offsets
from guidance.core.math.algebra import fill
from guidance.core.math.elementary import TAU
from guidance.core.math.vectors import Triple, combined, read3, scaled3, write3
from guidance.core.memory import canonical_time
from guidance.core.navigation.estimator import estimated_orbit

LONGEST_SAMPLE = 0.7  # radians. A longer cycle cannot follow the swings of a low orbit


def watch_box(memory: KeepingMemory, elapsed_s: float) -> None:
    """It is back once it has been inside for a revolution, so that one excursion raises one event."""
    mission, slot, watch, now_s = memory.mission, memory.slot, memory.watch, memory.status.time_s
    offsets = instant_offsets(mission, slot, estimated_orbit(memory.estimate), canonical_time(mission, now_s))
    if slot.is_geostationary:
        write3(watch.offsets, offsets)
    else:
        _average(watch, offsets, elapsed_s * mission.rate_rad_s, TAU / slot.rate)
    share = 0.0
    for side in range(len(slot.box)):
        watch.worst[side] = max(watch.worst[side], abs(watch.offsets[side]))
        share = max(share, abs(watch.offsets[side]) / slot.box[side]) if slot.box[side] > 0.0 else share
    if share > 1.0:
        if not watch.is_outside:
            watch.is_outside, watch.left_s = True, now_s
            log(memory, EventKind.LEFT_THE_BOX, 0, share)
        watch.seen_outside_s = now_s
    elif watch.is_outside and (now_s - watch.seen_outside_s) * mission.rate_rad_s > TAU:
        watch.is_outside = False
        log(memory, EventKind.BACK_IN_THE_BOX, 0, watch.seen_outside_s - watch.left_s)


def _average(watch: Watch, sample: Triple, elapsed: float, period: float) -> None:
    """By the trapezoidal rule, over whole revolutions."""
    last, part = read3(watch.sample), min(elapsed, period - watch.integrated)
    write3(watch.sample, sample)
    if elapsed > LONGEST_SAMPLE or last[HEIGHT] == 0.0:
        fill(watch.integrals, 0.0)
        watch.integrated = 0.0
        return
    joint = combined(1.0 - part / elapsed, last, part / elapsed, sample)
    write3(watch.integrals, combined(1.0, read3(watch.integrals), 0.5 * part, combined(1.0, last, 1.0, joint)))
    watch.integrated += part
    if part < elapsed:
        write3(watch.offsets, scaled3(read3(watch.integrals), 1.0 / period))
        write3(watch.integrals, scaled3(combined(1.0, joint, 1.0, sample), 0.5 * (elapsed - part)))
        watch.integrated = elapsed - part
