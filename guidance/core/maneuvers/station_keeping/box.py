"""Watch the estimate against the box, and raise an event when it leaves and when it is back."""

from guidance.core.codes import EventKind
from guidance.core.interface import NO_NOTICE, Notice
from guidance.core.maneuvers.station_keeping.memory import HEIGHT, Slot, Watch
from guidance.core.maneuvers.station_keeping.offsets import present_offsets
from guidance.core.math.algebra import fill
from guidance.core.math.elementary import TAU
from guidance.core.math.vectors import Triple, combined, read3, scaled3, write3
from guidance.core.mission import Mission
from guidance.core.navigation.state import Navigator

LONGEST_SAMPLE = 0.7  # radians. A longer cycle cannot follow the swings of a low orbit


def watch_box(mission: Mission, navigator: Navigator, slot: Slot, watch: Watch, elapsed_s: float) -> Notice:
    """The satellite is back once it has been inside for a revolution, so that one excursion raises one event."""
    now_s = navigator.clock.time_s
    offsets = present_offsets(mission, navigator, slot)
    if slot.is_geostationary:
        write3(watch.offsets, offsets)
    else:
        _average(watch, offsets, elapsed_s * mission.rate_rad_s, TAU / slot.rate)
    share = 0.0
    for side in range(len(slot.box)):
        if slot.box[side] > 0.0:
            share = max(share, abs(watch.offsets[side]) / slot.box[side])
    if share > 1.0:
        watch.seen_outside_s = now_s
        if not watch.is_outside:
            watch.is_outside, watch.left_s = True, now_s
            return Notice(True, EventKind.LEFT_THE_BOX, share)
    elif watch.is_outside and (now_s - watch.seen_outside_s) * mission.rate_rad_s > TAU:
        watch.is_outside = False
        return Notice(True, EventKind.BACK_IN_THE_BOX, watch.seen_outside_s - watch.left_s)
    return NO_NOTICE


def _average(watch: Watch, sample: Triple, elapsed: float, period: float) -> None:
    """Average the offsets over each whole revolution, by the trapezoidal rule."""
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
